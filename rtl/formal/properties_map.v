// A Yosys techmap: each assertion and cover becomes a wire that bears its name, so that it can be
// a named output of the AIGER model.
module \$assert (input A, input EN);
  (* keep *) wire \_TECHMAP_REPLACE_.failed = EN && !A;
endmodule

module \$cover (input A, input EN);
  (* keep *) wire \_TECHMAP_REPLACE_.reached = EN && A;
endmodule
