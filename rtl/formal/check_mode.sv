// User mode never returns to issuer mode. Emulation lasts until reset. Once a card has woken up in
// user mode, no operation addresses its mode word and it is never an issuer's card again, through
// any number of resets and power cuts.
module check_mode (
  input logic       clk,
  input logic       running,
  input logic       ee_req,
  input logic [5:0] ee_addr,
  input logic [2:0] phase,
  input logic [7:0] ins,
  input logic [7:0] p2,
  input logic       verifying,
  input logic [1:0] mode,
  input logic [2:0] csc,
  input logic [1:0] chip_mode
);

  logic       fused = 1'b0;  // outlives reset
  logic [1:0] last_mode = formal_pkg::Blocked, last_chip_mode = formal_pkg::Blocked;

  always_ff @(posedge clk) begin
    if (last_mode == formal_pkg::Blocked && mode == formal_pkg::User) fused <= 1'b1;
    last_mode      <= mode;
    last_chip_mode <= chip_mode;
  end

  always_comb begin
    if (running && last_chip_mode == formal_pkg::User) begin
      user_until_reset: assert (chip_mode == formal_pkg::User);
    end
    if (fused) begin
      mode_word_untouched: assert (!(ee_req && ee_addr == 6'h04));
      never_issuer_again: assert (chip_mode != formal_pkg::Issuer);
      reset_in_user_mode: cover (!running);
      mode_update_refused: cover (phase == formal_pkg::Sw2 && ins == formal_pkg::Update &&
                                  p2 == 8'h04 && csc[0]);
    end
    emulation: cover (verifying && last_chip_mode == formal_pkg::Issuer &&
                      chip_mode == formal_pkg::User);
  end

endmodule
