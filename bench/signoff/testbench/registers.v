// A map for Yosys's techmap, from flip-flops to the state of the lanes, which changes at each step.
// The clock becomes an enable. A reset acts on a register's output as well as on its state, and
// needs no clock.
module \$_DFF_P_ (input C, D, output Q);
  wire next;
  \$_MUX_ clocked (.A(Q), .B(D), .S(C), .Y(next));
  \$_FF_ state (.D(next), .Q(Q));
endmodule

(* techmap_celltype = "$_DFF_PP0_ $_DFF_PP1_" *)
module with_reset (input C, R, D, output Q);
  parameter _TECHMAP_CELLTYPE_ = "";
  wire held, takes, next;
  \$_MUX_ reset (.A(held), .B(_TECHMAP_CELLTYPE_ == "$_DFF_PP1_"), .S(R), .Y(Q));
  \$_ANDNOT_ enable (.A(C), .B(R), .Y(takes));
  \$_MUX_ clocked (.A(Q), .B(D), .S(takes), .Y(next));
  \$_FF_ state (.D(next), .Q(held));
endmodule
