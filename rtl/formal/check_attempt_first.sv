// No comparison before the attempt is stored. Unless the reader holds a right to it already, the
// chip does not even fetch a code until it has programmed a bit of that code's counter that was
// clear, and has read it back as set. Each stored attempt pays for one fetch.
module check_attempt_first (
  input logic        clk,
  input logic        running,
  input logic        ee_read,
  input logic        ee_req,
  input logic        ee_program,
  input logic [5:0]  ee_addr,
  input logic [31:0] ee_wdata,
  input logic [31:0] ee_rdata,
  input logic        read_settled,
  input logic [5:0]  read_addr,
  input logic [2:0]  phase,
  input logic [7:0]  ins,
  input logic [7:0]  p2,
  input logic        verifying,
  input logic [1:0]  mode,
  input logic [7:0]  access,
  input logic [2:0]  csc
);

  logic [3:0] counter;  // as last read
  logic [3:0] attempt;  // the bits programmed in this Verify that were clear
  logic       stored, fetched;
  logic       counter_read, fetch, by_right;
  logic [1:0] permissions;

  assign counter_read = read_settled && p2 == {2'b00, read_addr};
  assign fetch = ee_read && formal_pkg::code_at(ee_addr) != 3'd0;
  assign permissions = formal_pkg::table2(ee_addr, mode, access, csc);
  assign by_right = phase == formal_pkg::Procedure &&
      (ins == formal_pkg::Read ? permissions[1] : ins == formal_pkg::Update && permissions[0]);

  always_ff @(posedge clk or negedge running) begin
    if (!running) begin
      {counter, attempt, stored, fetched} <= {4'b1111, 6'd0};
    end else if (!verifying) begin
      {counter, attempt, stored, fetched} <= {4'b1111, 6'd0};
    end else begin
      if (counter_read) {counter, stored} <= {ee_rdata[31:28], |(ee_rdata[31:28] & attempt)};
      if (ee_req && ee_program && p2 == {2'b00, ee_addr}) attempt <= ee_wdata[31:28] & ~counter;
      if (fetch) fetched <= 1'b1;
    end
  end

  always_comb begin
    if (fetch) begin
      attempt_before_fetch: assert (
          by_right || (verifying && stored && !fetched && p2 == {2'b00, ee_addr + 6'd1}));
      first_attempt: cover (verifying && attempt == 4'b1000);
      second_attempt: cover (verifying && attempt == 4'b0100);
    end
  end

endmodule
