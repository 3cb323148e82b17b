// A small reader in Verilog, tried against memosim's card and monitor. From this folder:
//   $ iverilog $(memosim hdl icarus) reader_tb.v && vvp a.out
//   $ verilator --binary $(memosim hdl verilator) reader_tb.v && obj_dir/Vreader_tb
`timescale 1ns / 1ps
module reader_tb;
  localparam ETU = 372;  // clock cycles a bit
  reg vcc = 0, rst = 0, clk = 0, clock_on = 0, pull = 1;
  reg [55:0] received;   // the last seven bytes
  wire io = pull ? 1'b0 : 1'bz;
  pullup (io);
  always #140 clk = clock_on && !clk;

  memosim_card card (.vcc(vcc), .rst(rst), .clk(clk), .io(io));
  memosim_monitor monitor (.vcc(vcc), .rst(rst), .clk(clk), .io(io));

  task pass(input integer cycles);
    repeat (cycles) @(negedge clk);
  endtask

  task send(input [7:0] value);  // start bit, data, even parity, guard time
    reg [11:0] frame;
    integer i;
    begin
      frame = {2'b11, ^value, value, 1'b0};
      for (i = 0; i < 12; i = i + 1) begin pull = !frame[i]; pass(ETU); end
    end
  endtask

  task receive;
    reg [8:0] bits;
    integer i;
    begin
      while (io) pass(1);
      pass(ETU / 2);
      for (i = 0; i < 9; i = i + 1) begin pass(ETU); bits[i] = io; end
      if (^bits) $fatal(1, "bad parity");
      received = {received[47:0], bits[7:0]};
      pass(ETU);
    end
  endtask

  initial begin
    #1000 {vcc, pull} = 2'b10;
    #1000 clock_on = 1;
    pass(500);
    rst = 1;
    repeat (4) receive;  // the answer to reset
    pass(6 * ETU);
    send(8'h80); send(8'hBE); send(8'h00); send(8'h00); send(8'h04);  // read word 00
    repeat (7) receive;
    if (received != 56'hBE_AAFFFFFF_9000) $fatal(1, "the card answered %h", received);
    pass(2 * ETU);
    $finish;
  end
  initial begin pass(200_000); $fatal(1, "the card is mute"); end
endmodule
