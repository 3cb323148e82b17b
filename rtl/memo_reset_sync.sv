// Reset falls at once when RST or the supply does, with or without a clock. It rises on the second
// clock edge after both are high.
module memo_reset_sync (
  input  logic clk_i,
  input  logic rst_ni,
  input  logic vcc_ok_i,
  output logic rst_no
);

  logic       contacts_rst_n;
  logic [1:0] release_q;

  assign contacts_rst_n = rst_ni & vcc_ok_i;

  always_ff @(posedge clk_i or negedge contacts_rst_n) begin
    if (!contacts_rst_n) release_q <= 2'b00;
    else release_q <= {release_q[0], 1'b1};
  end

  assign rst_no = release_q[1];

endmodule
