// One of memosim's asynchronous cards; with no parameters, the sample Memo. It samples I/O at each
// rising edge of CLK and pulls it low or lets go just after. The line's pull-up is the reader's.
`timescale 1ns / 1ps
module memosim_card #(
    // As the options of `memosim run` with these names.
    parameter         CARD          = "memo",
    parameter         IMAGE         = "",
    parameter         PROFILE       = "",
    parameter         SAVE          = "",
    parameter integer EEPROM_CYCLES = 0,
    parameter integer SEED          = 0
) (
    input wire vcc,
    input wire rst,
    input wire clk,
    inout wire io
);
  `include "memosim_part.svh"
  `include "memosim_contacts.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" function int memosim_hdl_card_open(
      input string name, card, image, profile, save, input int eeprom_cycles, seed);
`endif

  localparam integer PULL = 5;
  reg pull = 1'b0;
  assign io = pull ? 1'b0 : 1'bz;

  task follow;
    begin
      pull <= result[PULL];
      if (result[MESSAGES]) report;
    end
  endtask

  initial begin
    $sformat(instance_name, "%m");
    part = `MEMOSIM_CALL(card_open)(instance_name, CARD, IMAGE, PROFILE, SAVE, EEPROM_CYCLES, SEED);
    report;
    tell_contacts;
  end

  always @(posedge clk)
    if (clk === 1'b1) begin
      result = `MEMOSIM_CALL(clock)(part, $realtime);
      if (result[PULL:MESSAGES] != {pull, 1'b0}) follow;
    end
endmodule
