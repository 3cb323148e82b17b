// The logic at the I/O pad: a two-flop synchroniser inwards and a glitch-free register outwards.
// memo_timing_pkg's InputLag and OutputLead account for both. It does not filter glitches.
module memo_io (
  input  logic clk_i,
  input  logic rst_ni,

  input  logic io_i,
  output logic io_pull_o,

  output logic level_o,
  output logic fell_o,  // level_o is low, and was high a cycle ago
  input  logic pull_i
);

  logic [2:0] level_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      level_q   <= 3'b111;
      io_pull_o <= 1'b0;
    end else begin
      level_q   <= {level_q[1:0], io_i};
      io_pull_o <= pull_i;
    end
  end

  assign level_o = level_q[1];
  assign fell_o  = level_q[2:1] == 2'b10;

endmodule
