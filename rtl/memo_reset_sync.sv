// Reset falls at once when RST or the supply does, with or without a clock. It rises on the second
// clock edge after both are high.
module memo_reset_sync (
  input  logic clk_i,
  input  logic rst_ni,
  input  logic vcc_ok_i,
  output logic rst_no
);

  logic contacts_rst_n, sampled_q, released_q;

  assign contacts_rst_n = rst_ni & vcc_ok_i;

  always_ff @(posedge clk_i or negedge contacts_rst_n) begin
    if (!contacts_rst_n) {released_q, sampled_q} <= 2'b00;
    else {released_q, sampled_q} <= {sampled_q, 1'b1};
  end

  assign rst_no = released_q;

endmodule
