// The ATR, each acknowledge and each status word are those that docs/reference/chip.md gives for the bytes on
// the line: the checks of INS, mode, P3, P2 and rights in their order, then those of stored words.
// A check of a stored word counts only if the chip has read it since the header.
module check_status (
  input logic        clk,
  input logic        ee_req,
  input logic [31:0] ee_wdata,
  input logic [31:0] ee_rdata,
  input logic        read_settled,
  input logic [5:0]  read_addr,
  input logic        transmitted,
  input logic        sent,
  input logic [7:0]  tx_byte,
  input logic [2:0]  phase,
  input logic [2:0]  index,
  input logic [7:0]  ins,
  input logic [7:0]  p2,
  input logic        p3_is_4,
  input logic [1:0]  operations,
  input logic        matches_code,
  input logic        verifying,
  input logic [1:0]  mode,
  input logic [7:0]  access,
  input logic [2:0]  csc
);

  localparam logic [31:0] AtrBytes = {8'h01, 8'h53, 8'h02, 8'h3B};
  localparam logic [15:0] Done = formal_pkg::Done, Denied = formal_pkg::Denied;
  localparam logic [15:0] MemoryError = formal_pkg::MemoryError, Unread = formal_pkg::NoStatus;

  // What the header earns by itself.
  logic        user, reading, updating, presenting, emulating, switching, p2_ok, allowed;
  logic [1:0]  permissions;
  logic [15:0] by_rules;

  assign user        = mode == formal_pkg::User;
  assign reading     = ins == formal_pkg::Read;
  assign updating    = ins == formal_pkg::Update;
  assign presenting  = ins == formal_pkg::Verify && p2 != 8'h3A;
  assign emulating   = ins == formal_pkg::Verify && p2 == 8'h3A;
  assign switching   = ins == formal_pkg::Rapid && !user;
  assign permissions = formal_pkg::table2(p2[5:0], mode, access, csc);
  assign p2_ok = presenting ? p2 == 8'h07 || p2 == 8'h39 || p2 == 8'h3B :
                 emulating ? !user : switching || p2 <= 8'h3F;
  assign allowed = reading ? permissions[1] : updating ? permissions[0] : presenting || csc[0];

  always_comb begin
    if (!(reading || updating || presenting || emulating || switching)) begin
      by_rules = formal_pkg::WrongIns;
    end else if (!user && mode != formal_pkg::Issuer) by_rules = MemoryError;
    else if (!p3_is_4) by_rules = formal_pkg::WrongLength;
    else if (!p2_ok) by_rules = formal_pkg::WrongP2;
    else by_rules = allowed ? Done : Denied;
  end

  // What each stored word has to say to it, and what a presentation has come to.
  logic [15:0] by_word, by_ctc_flag, by_balance_flag, by_ctc, by_header, by_code;
  logic [3:0]  attempt;
  logic [7:0]  sw2;
  logic        spent, in_purse;

  assign spent = presenting ? &ee_rdata[31:28] : formal_pkg::is_forbidden(ee_rdata);
  assign in_purse = read_settled && read_addr[5:3] == p2[5:3];

  always_ff @(posedge clk) begin
    if (ee_req || phase != formal_pkg::Procedure) begin
      {by_word, by_ctc_flag, by_balance_flag, by_ctc} <= {4{Unread}};
    end else begin
      if (read_settled && read_addr == p2[5:0]) by_word <= spent ? Denied : Done;
      if (in_purse && read_addr[2:0] == formal_pkg::CtcFlag) begin
        by_ctc_flag <= formal_pkg::is_corrupt(ee_rdata) ? MemoryError : Done;
      end
      if (in_purse && read_addr[2:0] == formal_pkg::BalanceFlag) begin
        by_balance_flag <= formal_pkg::is_corrupt(ee_rdata) ? MemoryError :
                           p2[1] && !formal_pkg::is_open(ee_rdata) ? Denied : Done;
      end
      if (in_purse && read_addr[2:0] == formal_pkg::Ctc) begin
        by_ctc <= &ee_rdata[30:0] ? MemoryError : Done;
      end
    end
    if (ee_req) attempt <= ee_wdata[31:28];
    if (!verifying) begin
      by_code <= Unread;
    end else if (read_settled && operations == 2'd1) begin
      if (read_addr == p2[5:0] && (ee_rdata[31:28] & attempt) == 4'd0) by_code <= MemoryError;
      if (read_addr == p2[5:0] - 6'd1) by_code <= matches_code ? Done : formal_pkg::WrongCode;
    end
  end

  always_comb begin
    by_header = by_rules;
    if (by_rules == Done) begin
      if (presenting || (updating && formal_pkg::code_at(p2[5:0]) != 3'd0)) by_header = by_word;
      else if (updating && user && formal_pkg::in_purse(p2[5:0])) begin
        by_header = by_ctc_flag != Done ? by_ctc_flag :
                    by_balance_flag != Done || p2[1] ? by_balance_flag : by_ctc;
      end
    end
  end

  logic [15:0] due;
  logic        acknowledges;

  assign due = phase == formal_pkg::Procedure ? by_header : presenting ? by_code : Done;
  assign acknowledges = phase == formal_pkg::Procedure && due == Done && !switching;

  always_ff @(posedge clk) if (sent) sw2 <= due[7:0];

  always_comb begin
    if (transmitted) begin
      if (phase == formal_pkg::Atr) right_atr: assert (tx_byte == AtrBytes[8*index[1:0]+:8]);
      if (phase == formal_pkg::Sw2) right_sw2: assert (tx_byte == sw2);
      if (phase == formal_pkg::Procedure || phase == formal_pkg::Sw1) begin
        right_answer: assert (due != Unread && tx_byte == (acknowledges ? ins : due[15:8]));
        acknowledged: cover (acknowledges);
        wrong_ins: cover (due == formal_pkg::WrongIns);
        wrong_p3: cover (due == formal_pkg::WrongLength);
        wrong_p2: cover (due == formal_pkg::WrongP2);
        no_right: cover (by_rules == Denied);
        wrong_code: cover (due == formal_pkg::WrongCode);
        wrong_word_order: cover (by_rules == Done && due == Denied && by_balance_flag == Denied);
        ctc_full: cover (by_rules == Done && due == MemoryError && by_ctc == MemoryError);
      end
    end
  end

endmodule
