// Holds a Memo on these contacts to the replies that its datasheet defines, as `--limits datasheet`
// does, and reports each breach through $error. It drives nothing and leaves time free.
`timescale 1ns / 1ps
module memosim_scoreboard #(
    parameter         IMAGE    = "",  // what the EEPROM holds at the start; by default the sample card
    parameter integer MAY_IDLE = 0    // 1: it is no error to see no reply
) (
    input wire vcc,
    input wire rst,
    input wire clk,
    input wire io
);
  `include "memosim_passive.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" function int memosim_hdl_scoreboard_open(input string name, image, input int may_idle);
`endif

  initial begin
    $sformat(instance_name, "%m");
    part = `MEMOSIM_CALL(scoreboard_open)(instance_name, IMAGE, MAY_IDLE);
    report;
    tell_contacts;
  end
endmodule
