// Hands a chip that has memosim's own ports to the memosim that started this simulation with
// --engine-command. That memosim drives the contacts and plays the EEPROM. The ports have the names
// of the chip's. No call leaves the simulator between two changes of a pin.
`timescale 1ns / 1ps
module memosim_port_slot #(
`ifdef VERILATOR
    parameter integer FORK        = 1,  // whether memosim may take snapshots by forking the simulator
`elsif __ICARUS__
    parameter integer FORK        = 1,
`else
    parameter integer FORK        = 0,
`endif
    parameter integer EEPROM_PORT = 1,  // 0: the chip has its EEPROM inside; tie the ee_ inputs low
    parameter integer PAD         = 0   // 1: `io` is high while the chip pulls, as memosim_slot needs
) (
    output reg         vcc,
    output reg         rst,
    output reg         clk,
    output reg         io,  // the line's level
    input  wire        io_pull,
    input  wire        ee_read,
    input  wire        ee_req,
    input  wire        ee_program,
    input  wire [ 5:0] ee_addr,
    input  wire [31:0] ee_wdata,
    output reg  [31:0] ee_rdata,
    output reg         ee_busy
);
  `include "memosim_part.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" context function int memosim_hdl_remote_open(
      input string name, input int eeprom_port, may_fork, polls);
  import "DPI-C" context function int memosim_hdl_remote_next(
      input int part, cycles, pins, unknown_pins, write_data);
  import "DPI-C" function int memosim_hdl_remote_field(input int part, field);
  import "DPI-C" context function int memosim_hdl_remote_array_changed(input int part);
  localparam integer POLLS = 1;
`else
  localparam integer POLLS = 0;  // a callback sets array_changed
`endif

  localparam integer BUSY = 6, HAS_ARRAY = 7;  // bits of `result`
  localparam integer READ_DATA = 0, LEAD_PS = 1, QUARTER_PS = 2, CYCLES = 3;

  reg array_changed = 1'b0, pulled = 1'b0, wakes;
  integer due, cycles = 0;
  real lead_ns, quarter_ns, half_ns;

  wire [10:0] pins = {ee_addr, 1'b0, ee_program, ee_req, ee_read, io_pull};
  wire has_news = {array_changed, ee_req, ee_read, io_pull} !== {3'b000, pulled};
  reg [10:0] high, unknown;
  integer index;

  task ask_for_work;
    begin
      for (index = 0; index <= 10; index = index + 1) begin
        high[index] = pins[index] === 1'b1;
        unknown[index] = !high[index] && pins[index] !== 1'b0;
      end
      unknown[4] = (ee_wdata ^ ee_wdata) !== 32'b0;
      result = `MEMOSIM_CALL(remote_next)(part, cycles, {21'b0, high}, {21'b0, unknown}, ee_wdata);
    end
  endtask

  // CLK is low in the first half of a period. Pins are read and driven in the middle of that half.
  task work;
    begin
      {array_changed, pulled} = {1'b0, io_pull};
      {ee_busy, io, rst, vcc} = {result[3], result[2] || (PAD != 0 && high[0]), result[1:0]};
      ee_rdata = `MEMOSIM_CALL(remote_field)(part, READ_DATA);
      lead_ns = 0.001 * `MEMOSIM_CALL(remote_field)(part, LEAD_PS);
      quarter_ns = 0.001 * `MEMOSIM_CALL(remote_field)(part, QUARTER_PS);
      half_ns = 2 * quarter_ns;
      due = `MEMOSIM_CALL(remote_field)(part, CYCLES);
      cycles = 0;
      wakes = due == 0;
      #(lead_ns);
      while (!wakes) begin
        clk = 1'b1;
        #(half_ns) clk = 1'b0;
        #(quarter_ns) cycles = cycles + 1;
`ifndef MEMOSIM_VPI
        if (result[HAS_ARRAY] && memosim_hdl_remote_array_changed(part) != 0) due = cycles;
`endif
        if (has_news || cycles == due) wakes = 1'b1;
        else #(quarter_ns);
      end
    end
  endtask

  initial begin
    // By then every process waits, and so takes the step from X as the edge of its reset.
    {vcc, rst, clk, io, ee_busy, ee_rdata} <= 37'b0;
    $sformat(instance_name, "%m");
    #100 part = `MEMOSIM_CALL(remote_open)(instance_name, EEPROM_PORT, FORK, POLLS);
    report;
    ask_for_work;
    while (result[BUSY]) begin
      work;
      ask_for_work;
    end
    $finish;
  end
endmodule
