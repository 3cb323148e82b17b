// Silent, like the model before its ATR. One register is high for a cycle, and outlives RST.
module memo_chip (
    input clk_i, vcc_ok_i, rst_ni, io_i, ee_busy_i,
    input [31:0] ee_rdata_i,
    output io_pull_o, ee_read_o, ee_req_o, ee_program_o,
    output [5:0] ee_addr_o,
    output [31:0] ee_wdata_o
);
  wire running = vcc_ok_i & rst_ni;
  reg [9:0] edges;
  reg stale;

  always @(posedge clk_i or negedge running)
    if (!running) edges <= 0;
    else edges <= edges + 10'd1;

  always @(posedge clk_i or negedge vcc_ok_i)
    if (!vcc_ok_i) stale <= 0;
    else stale <= edges == 99;

  assign {io_pull_o, ee_read_o, ee_req_o, ee_program_o, ee_wdata_o} = 0;
  assign ee_addr_o = {5'd0, stale};
endmodule
