// A testbench for --engine-command: a whole chip, with memosim's slot on its contacts. From here:
//   $ iverilog $(memosim hdl icarus) -I ../second-memo/rtl -y ../second-memo/rtl -y ../eeprom-inside slot_tb.v
//   $ memosim run ../personalise.script --limits datasheet --engine-command 'vvp a.out'
`timescale 1ns / 1ps
module slot_tb;
  wire vcc, rst, clk, io;

  memosim_slot slot (.vcc(vcc), .rst(rst), .clk(clk), .io(io));
  card_top chip (.VCC(vcc), .GND(1'b0), .RST(rst), .CLK(clk), .IO(io));
endmodule
