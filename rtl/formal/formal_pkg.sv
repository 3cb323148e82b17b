// What the properties share. It repeats the datasheet rather than use memo_pkg, so that a slip in
// the design cannot excuse itself.
package formal_pkg;

  localparam logic [7:0] Read = 8'hBE, Update = 8'hDE, Verify = 8'h20, Rapid = 8'h40;
  localparam logic [1:0] Blocked = 2'b00, Issuer = 2'b01, User = 2'b10;

  // The character that T=0 expects next.
  localparam logic [2:0]
      Atr = 3'd0, Header = 3'd1, Procedure = 3'd2, DataIn = 3'd3, DataOut = 3'd4,
      Sw1 = 3'd5, Sw2 = 3'd6;

  function automatic logic between(logic [5:0] addr, logic [5:0] first, logic [5:0] last);
    between = addr >= first && addr <= last;
  endfunction

  function automatic logic in_purse(logic [5:0] addr);
    in_purse = between(addr, 6'h08, 6'h0F) || between(addr, 6'h20, 6'h27);
  endfunction

  // These two give bit n for CSC n, and zero for any other word.
  function automatic logic [2:0] code_at(logic [5:0] addr);
    code_at = {addr == 6'h3A, addr == 6'h38, addr == 6'h06};
  endfunction

  function automatic logic [2:0] counter_at(logic [5:0] addr);
    counter_at = {addr == 6'h3B, addr == 6'h39, addr == 6'h07};
  endfunction

  // The datasheet's table of access conditions, as {may read, may update}.
  function automatic logic [1:0] table2(logic [5:0] addr, logic [1:0] mode, logic [7:0] access,
                                        logic [2:0] csc);
    logic rb1, ub1, ru1, uu1, rb2, ub2, ru2, uu2, own;
    {rb1, ub1, ru1, uu1, rb2, ub2, ru2, uu2} = access;
    own = |(code_at(addr) & csc);
    if (mode != Issuer && mode != User) table2 = 2'b00;
    else if (addr == 6'h00 || counter_at(addr) != 3'd0) table2 = 2'b10;
    else if (mode == Issuer) table2 = {code_at(addr) == 3'd0 || own, csc[0]};
    else if (code_at(addr) != 3'd0) table2 = {1'b0, own};
    else if (between(addr, 6'h01, 6'h04)) table2 = 2'b10;
    else if (between(addr, 6'h08, 6'h0B)) table2 = {!rb1 || csc[1], 1'b0};
    else if (between(addr, 6'h0C, 6'h0F)) table2 = {!rb1 || csc[1], !ub1 && csc[1]};
    else if (between(addr, 6'h10, 6'h1F)) table2 = {!ru1 || csc[1], !uu1 && csc[1]};
    else if (between(addr, 6'h20, 6'h23)) table2 = {!rb2 || csc[2], 1'b0};
    else if (between(addr, 6'h24, 6'h27)) table2 = {!rb2 || csc[2], !ub2 && csc[2]};
    else if (between(addr, 6'h28, 6'h37)) table2 = {!ru2 || csc[2], !uu2 && csc[2]};
    else table2 = {1'b1, csc[0]};
  endfunction

endpackage
