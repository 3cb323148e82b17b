// A card that only answers to reset, with 3B 02 53 01, in a testbench that goes wrong on request.
`timescale 1ns / 1ps
module troubled_tb;
  parameter FORK = 1;
  wire vcc, rst, clk, io_pull;
  memosim_port_slot #(.FORK(FORK)) slot (
      .vcc(vcc), .rst(rst), .clk(clk), .io_pull(io_pull), .ee_read(1'b0), .ee_req(1'b0),
      .ee_program(1'bx), .ee_addr(6'bx), .ee_wdata(32'bx));

  // The power-on cell. It needs real time, of which some passes with the clock stopped.
  integer power_on_ns = 0, off_ns = 0;
  reg awake = 1'b0;
  real off_since_ns = -1e9;
  initial if ($value$plusargs("power_on_ns=%d", power_on_ns) | $value$plusargs("off_ns=%d", off_ns));
  always @(posedge vcc) if ($realtime - off_since_ns >= off_ns) #(power_on_ns) awake = vcc;
  always @(negedge vcc) if (awake) begin awake = 1'b0; off_since_ns = $realtime; end

  function [12:0] frame(input [7:0] value);
    frame = {3'b111, ^value, value, 1'b0};
  endfunction

  wire runs = awake && rst;
  reg [54:0] line;
  reg [8:0] phase;
  always @(posedge clk or negedge runs)
    if (!runs) {line, phase} <= {frame(8'h01), frame(8'h53), frame(8'h02), frame(8'h3B), 3'b111, 9'd0};
    else if (phase == 371) {line, phase} <= {1'b1, line[54:1], 9'd0};
    else phase <= phase + 1;

  reg unknown = 1'b0;
  assign #20 io_pull = unknown ? 1'bx : !line[0];

  integer cycle = 0;
  always @(posedge clk) begin
    cycle = cycle + 1;
    if (cycle == 5432) begin
      $display("the testbench is at cycle %0d", cycle);
      if ($test$plusargs("error")) $error("a rule is broken");
      if ($test$plusargs("finish")) $finish;
      if ($test$plusargs("stop")) $stop;
      unknown = $test$plusargs("unknown");
      while ($test$plusargs("spin"));
    end
  end
endmodule
