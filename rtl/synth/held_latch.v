// A latch that shows only what it held a step ago. A clock gate masks its latch while that is open,
// so this gives the same clock, with no loop through the registers that enable their own gate.
(* techmap_celltype = "$_DLATCH_P_ $_DLATCH_N_" *)
module held_latch (input E, D, output Q);
  parameter _TECHMAP_CELLTYPE_ = "";
  wire is_open = _TECHMAP_CELLTYPE_ == "$_DLATCH_P_" ? E : !E;
  \$_FF_ held (.D(is_open ? D : Q), .Q(Q));
endmodule
