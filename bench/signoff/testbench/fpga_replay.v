// Replays the contacts of a recorded run on the FPGA's netlist, which brings its own EEPROM.
// The reader's side of I/O is weak, so a pad that drove high would show as well as a wrong low.
`timescale 1ns / 10ps
module fpga_replay;

  wire        clk, vcc_ok, rst_n, io, io_pull, done, line;
  wire [63:0] cycle;

  stimulus_player player (
    .clk(clk), .vcc_ok(vcc_ok), .rst_n(rst_n), .io(io), .io_pull(io_pull),
    .cycle(cycle), .done(done)
  );

  assign (weak1, weak0) line = io || io_pull;

  memo_ice40 card (.clk_i(clk), .rst_ni(rst_n), .vcc_ok_i(vcc_ok), .io(line));

  always @(posedge clk) begin
    if (line !== io) begin
      $display("cycle %0d: I/O is %b, and was recorded as %b", cycle, line, io);
      $finish;
    end
  end

  always @(posedge done) $display("agreed on %0d cycles", cycle);

endmodule
