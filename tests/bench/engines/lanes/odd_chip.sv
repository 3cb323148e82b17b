// No Memo: every kind of clock, and every way for a design to go wrong, in a few registers.
// The top byte of ee_rdata_i picks a hazard; see loop_test.c.
module memo_chip (
    input logic clk_i, vcc_ok_i, rst_ni, io_i, ee_busy_i,
    input logic [31:0] ee_rdata_i,
    output logic io_pull_o, ee_read_o, ee_req_o, ee_program_o,
    output logic [5:0] ee_addr_o,
    output logic [31:0] ee_wdata_o
);
  wire running = vcc_ok_i & rst_ni;
  wire [7:0] hazard = ee_rdata_i[31:24];
  logic [1:0] awake;
  logic [9:0] edges;
  logic [3:0] gated, fallen, halved, quartered, opened, result, picked;
  logic [3:0] words[0:4];
  logic enable, half, quarter, stale;
  logic started = 1'b1;

  always_ff @(posedge clk_i or negedge running)
    if (!running) awake <= 0;
    else awake <= {awake[0], 1'b1};
  wire reset_n = awake[1];

  always_ff @(posedge clk_i or negedge reset_n)
    if (!reset_n) {edges, half} <= 0;
    else {edges, half} <= {edges + 10'd1, !half};

  always_latch if (!clk_i) enable = io_i ^ edges[2];
  wire gated_clock = clk_i & enable;
  always_ff @(posedge gated_clock or negedge reset_n)
    if (!reset_n) gated <= 0;
    else gated <= gated + edges[3:0];

  always_ff @(negedge clk_i or negedge reset_n)
    if (!reset_n) fallen <= 0;
    else fallen <= fallen ^ gated ^ ee_rdata_i[3:0];

  always_ff @(posedge half or negedge reset_n)
    if (!reset_n) {halved, quarter} <= 0;
    else {halved, quarter} <= {halved + edges[3:0] + fallen, !quarter};

  always_ff @(negedge quarter or negedge running)
    if (!running) quartered <= 4'd9;
    else quartered <= quartered + halved;

  always_latch if (clk_i || !reset_n) opened = edges[3:0];

  // High for one cycle, and it outlives RST.
  always_ff @(posedge clk_i or negedge vcc_ok_i)
    if (!vcc_ok_i) stale <= 0;
    else stale <= edges == 97;

  always_comb begin
    picked = 4'd5;
    unique casez (hazard)
      8'b0000_00??, 8'b0000_01??, 8'b0000_1???: picked = 4'd1;
      8'b0000_0101: picked = 4'd2;
    endcase
  end

  always @(posedge clk_i) begin
    words[edges[1:0]] <= 4'd3;
    result <= 4'd12 / {3'd0, hazard != 1} ^ picked ^ words[hazard == 2 ? 3'd6 : 3'd4] ^
        {3'd0, words[0][0] & 1'b0} ^ {3'd0, ee_rdata_i[23:0] != 0 && edges[hazard == 3 ? 4'd12 : 4'd9]};
    words[4] <= 4'd7;
    if (hazard == 4) result <= 'x;
    if (hazard == 6) $error("six");
    if (hazard == 255) $display("printing is no reason to refuse a design");
    is_not_seven: assert (hazard != 7) else $fatal(1, "seven");
  end
  eight_is_brief: assert property (@(posedge clk_i) disable iff (!reset_n) hazard == 8 |=> hazard != 8);

  assign io_pull_o = edges[4] & quartered[0];
  assign {ee_read_o, ee_req_o, ee_program_o} = {1'b0, edges[1:0] == 3, started};
  assign ee_addr_o = {stale, ee_busy_i, result};
  assign ee_wdata_o = {12'd0, gated, fallen, halved, quartered, opened};
endmodule
