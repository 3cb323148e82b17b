// A Yosys techmap: each assertion and cover becomes a wire that bears its name, so that it can be
// a named output of the AIGER model.
module \$assert (input A, input EN);
  (* keep *) wire \_TECHMAP_REPLACE_.failed = EN && !A;
endmodule

module \$cover (input A, input EN);
  (* keep *) wire \_TECHMAP_REPLACE_.reached = EN && A;
endmodule

// Yosys 0.38 and later have one cell for both. Every check of the models is in an always_comb.
module \$check (A, EN, TRG, ARGS);
  parameter FLAVOR = "", FORMAT = "", PRIORITY = 0, ARGS_WIDTH = 0;
  parameter TRG_ENABLE = 0, TRG_WIDTH = 0, TRG_POLARITY = 0;
  input A, EN;
  input [TRG_WIDTH-1:0] TRG;
  input [ARGS_WIDTH-1:0] ARGS;

  wire _TECHMAP_FAIL_ = TRG_ENABLE || (FLAVOR != "assert" && FLAVOR != "cover");
  if (FLAVOR == "cover") \$cover _TECHMAP_REPLACE_ (.A(A), .EN(EN));
  else \$assert _TECHMAP_REPLACE_ (.A(A), .EN(EN));
endmodule
