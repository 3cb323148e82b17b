// The EEPROM macro that `memosim run` gives a Memo's RTL; with no parameters, the sample card's.
// Its ports have the names of the chip's, and a cut tears a write as it does there.
`timescale 1ns / 1ps
module memosim_eeprom #(
    // As the options of `memosim run` with these names.
    parameter         IMAGE         = "",
    parameter         SAVE          = "",
    parameter integer EEPROM_CYCLES = 0,
    parameter integer SEED          = 0
) (
    input  wire        vcc,
    input  wire        rst,
    input  wire        clk,
    input  wire        ee_read,
    input  wire        ee_req,
    input  wire        ee_program,
    input  wire [ 5:0] ee_addr,
    input  wire [31:0] ee_wdata,
    output reg  [31:0] ee_rdata,
    output wire        ee_busy
);
  wire io = 1'b1;
  `include "memosim_part.svh"
  `include "memosim_contacts.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" function int memosim_hdl_eeprom_open(
      input string name, image, save, input int eeprom_cycles, seed);
  import "DPI-C" function int memosim_hdl_eeprom_port(
      input int part, read, request, programs, address, data, data_unknown);
  import "DPI-C" function int memosim_hdl_eeprom_read_data(input int part);
`endif

  localparam integer BUSY = 6;
  reg busy = 1'b0;
  assign ee_busy = busy;

  function integer known(input [5:0] value);
    known = (value ^ value) === 6'b0 ? {26'b0, value} : -1;
  endfunction

  task follow;
    begin
      busy <= result[BUSY];
      if (result[MESSAGES]) report;
    end
  endtask

  initial begin
    ee_rdata = 32'b0;
    $sformat(instance_name, "%m");
    part = `MEMOSIM_CALL(eeprom_open)(instance_name, IMAGE, SAVE, EEPROM_CYCLES, SEED);
    report;
    tell_contacts;
  end

  // An idle macro has no use for the edges.
  always @(posedge clk)
    if ({ee_read, ee_req, ee_busy} !== 3'b000 && clk === 1'b1) begin
      if ({ee_read, ee_req} !== 2'b00)
        result = `MEMOSIM_CALL(eeprom_port)(part, known({5'b0, ee_read}), known({5'b0, ee_req}),
            known({5'b0, ee_program}), known(ee_addr), ee_wdata, {31'b0, (ee_wdata ^ ee_wdata) !== 0});
      result = `MEMOSIM_CALL(clock)(part, $realtime);
      if (result[BUSY] != busy || result[MESSAGES]) follow;
      if (ee_read) ee_rdata <= `MEMOSIM_CALL(eeprom_read_data)(part);
    end
endmodule
