// The memory map and its table of access conditions.
module serial_rights (
    input  wire [5:0] address,
    input  wire       user,        // user mode, real or emulated
    input  wire [7:0] conditions,  // as they were at reset
    input  wire [2:0] presented,   // one bit for each code
    output reg        may_read,
    output reg        may_update,
    output wire       is_code,
    output wire       is_balance,
    output wire       is_second    // of a balance's two words
);
  // The second application lies 18h words above the first.
  wire       upper = address[5];
  wire [5:0] folded = upper ? address - 6'h18 : address;
  wire [3:0] rules = upper ? conditions[3:0] : conditions[7:4];
  wire       owner = upper ? presented[2] : presented[1];

  wire       is_issuer = address >= 6'h01 && address <= 6'h04;
  wire       is_protected = address == 6'h05 || address >= 6'h3C;
  wire       is_purse = folded >= 6'h08 && folded <= 6'h0F;
  wire       is_user_area = folded >= 6'h10 && folded <= 6'h1F;
  wire       itself = !upper ? presented[0] : address[1] ? presented[2] : presented[1];

  assign is_code = address == 6'h06 || address == 6'h38 || address == 6'h3A;
  assign is_balance = is_purse && address[2];
  assign is_second = address[1];

  always @* begin
    may_read   = 1'b1;
    may_update = 1'b0;  // the manufacturer's word and the ratification counters
    if (is_issuer) may_update = !user && presented[0];
    if (is_protected) may_update = presented[0];
    if (is_code) begin
      may_read   = !user && itself;
      may_update = user ? itself : presented[0];
    end
    if (is_purse) begin
      may_read   = !user || !rules[3] || owner;
      may_update = user ? is_balance && !rules[2] && owner : presented[0];
    end
    if (is_user_area) begin
      may_read   = !user || !rules[1] || owner;
      may_update = user ? !rules[0] && owner : presented[0];
    end
  end
endmodule
