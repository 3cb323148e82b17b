// Watches the contacts, logs the traffic and reports each violation of ISO 7816-3 through $error.
// It drives nothing.
`timescale 1ns / 1ps
module memosim_monitor #(
    parameter         LIMITS   = "datasheet",  // or "auto", "iso" or "emv", as for `memosim check`
    parameter         JUDGE    = "both",  // or "card" or "reader": other violations are only logged
    parameter         WAIVE    = "",      // likewise these rules, with spaces between
    parameter         HTML     = "",      // the waveform page to write
    parameter integer LOG      = 1,
    parameter integer MAY_IDLE = 0        // 1: it is no error to see no ATR
) (
    input wire vcc,
    input wire rst,
    input wire clk,
    input wire io
);
  `include "memosim_passive.svh"
  `MEMOSIM_WAIVERS
`ifndef MEMOSIM_VPI
  import "DPI-C" function int memosim_hdl_monitor_open(
      input string name, limits, judge, waive, html, input int log, may_idle);
`endif

  initial begin
    $sformat(instance_name, "%m");
    part = `MEMOSIM_CALL(monitor_open)(instance_name, LIMITS, JUDGE, WAIVE, HTML, LOG, MAY_IDLE);
    report;
    tell_contacts;
  end
endmodule
