// Cells as a foundry's library writes them: primitives, and timing checks that drive delayed copies.
primitive flop_table (q, d, ck, clear, set, notifier);
  output q; reg q;
  input d, ck, clear, set, notifier;
  table
    // d  ck  clear set notifier : q : next
       0 (01)   ?    0     ?     : ? : 0;
       1  r     0    ?     ?     : ? : 1;
       1 (0x)   0    ?     ?     : 1 : 1;
       ? (?0)   ?    ?     ?     : ? : -;
       *  ?     ?    ?     ?     : ? : -;
       ?  ?     0    1     ?     : ? : 1;
       ?  ?     1    ?     ?     : ? : 0;
       ?  ?     ?    ?     *     : ? : x;
  endtable
endprimitive

primitive latch_table (output reg q, input d, g);
  table 01:?:0; 11:?:1; ?0:?:-; endtable
endprimitive

primitive mux_table (y, a, b, s);
  output y;
  input a, b, s;
  table 1?0:1; 0?0:0; ?11:1; ?01:0; 11x:1; endtable
endprimitive

module FLOP (output Q, input CK, D, RN, SN);
  reg notifier;
  wire late_ck, late_d;
  flop_table (Q, late_d, late_ck, !RN, !SN, notifier);
  specify
    (posedge CK => (Q +: D)) = (0.1, 0.1);
    $setuphold(posedge CK &&& RN, posedge D, 0.1, 0.1, notifier, , , late_ck, late_d);
    $setuphold(posedge CK &&& RN, negedge D, 0.1, 0.1, notifier, , , late_ck, late_d);
  endspecify
endmodule

module LATCH (output Q, input G, D);
  latch_table #0.1 (Q, D, G);
endmodule

module MUX (output Y, input A, B, S);
  mux_table #(1, 2) named (Y, A, B, S);
endmodule

module UNUSED (output Y, input A);
  not (Y, A);
endmodule
