// Replays recorded pins on memo_chip. Every register starts at X, and so does
// ee_rdata_i until the first read. From the first clock edge on, each output must be known and as
// recorded.
`timescale 1ns / 10ps
module chip_replay;

  wire        clk, vcc_ok, rst_n, io, ee_busy, done;
  wire [31:0] ee_rdata;
  wire [63:0] cycle;
  wire [41:0] recorded, actual;  // {io_pull, ee_read, ee_req, ee_program, ee_addr, ee_wdata}

  stimulus_player player (
    .clk(clk), .vcc_ok(vcc_ok), .rst_n(rst_n), .io(io), .ee_busy(ee_busy), .ee_rdata(ee_rdata),
    .io_pull(recorded[41]), .ee_read(recorded[40]), .ee_req(recorded[39]),
    .ee_program(recorded[38]), .ee_addr(recorded[37:32]), .ee_wdata(recorded[31:0]),
    .cycle(cycle), .done(done)
  );

  reg has_read = 0;
  always @(negedge recorded[40]) if (cycle > 0) has_read = 1;

  memo_chip chip (
    .clk_i(clk), .vcc_ok_i(vcc_ok), .rst_ni(rst_n), .io_i(io), .ee_busy_i(ee_busy),
    .ee_rdata_i(has_read ? ee_rdata : 32'bx),
    .io_pull_o(actual[41]), .ee_read_o(actual[40]), .ee_req_o(actual[39]),
    .ee_program_o(actual[38]), .ee_addr_o(actual[37:32]), .ee_wdata_o(actual[31:0])
  );

  // The file holds zeros where no read or request uses a field.
  wire [41:0] used = {3'b111, recorded[39], {6{|recorded[40:39]}}, {32{recorded[38]}}};
  wire        unknown = ^actual === 1'bx;
  wire        wrong = unknown || (actual & used) !== recorded;

  always @(posedge clk) begin
    if (wrong) begin
      $write("cycle %0d: %0s. {io_pull ee_read ee_req ee_program} ee_addr ee_wdata are ", cycle,
             unknown ? "an output is X or Z" : "an output differs");
      $display("%b %h %h, and were recorded as %b %h %h", actual[41:38], actual[37:32],
               actual[31:0], recorded[41:38], recorded[37:32], recorded[31:0]);
      $finish;
    end
  end

  always @(posedge done) $display("agreed on %0d cycles", cycle);

endmodule
