// The manufacturer word never changes: no operation addresses it.
module check_manufacturer (
  input logic       ee_req,
  input logic [5:0] ee_addr,
  input logic [2:0] phase,
  input logic [7:0] ins,
  input logic [7:0] p2,
  input logic [1:0] mode,
  input logic [2:0] csc
);

  always_comb begin
    word_00_untouched: assert (!(ee_req && ee_addr == 6'h00));
    word_01_written: cover (ee_req && ee_addr == 6'h01);
    issuer_refused: cover (phase == formal_pkg::Sw2 && ins == formal_pkg::Update && p2 == 8'h00 &&
                           mode == formal_pkg::Issuer && csc[0]);
  end

endmodule
