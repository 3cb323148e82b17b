// The Memo's memory map, and the types that pass between its blocks.
package memo_pkg;

  localparam logic [5:0] ModeAddr = 6'h04;  // bits 31..30
  localparam logic [5:0] AccessAddr = 6'h05;  // bits 31..24

  // The other two values of the mode bits block the card.
  localparam logic [1:0] ModeIssuer = 2'b01;
  localparam logic [1:0] ModeUser = 2'b10;

  localparam logic [7:0] InsRead = 8'hBE;
  localparam logic [7:0] InsUpdate = 8'hDE;
  localparam logic [7:0] InsVerify = 8'h20;
  localparam logic [7:0] InsRapid = 8'h40;

  // A block answers with a status for one cycle, when its job is done.
  typedef enum logic [2:0] {
    StatusNone,
    StatusOk,           // 90 00
    StatusWrongCode,    // 63 00
    StatusMemory,       // 65 81
    StatusWrongLength,  // 67 00
    StatusDenied,       // 69 82
    StatusWrongP2,      // 6B 00
    StatusWrongIns      // 6D 00
  } status_e;

  // What a header asks for, given its address and the card's mode.
  typedef enum logic [2:0] {
    ActionRead,
    ActionWrite,
    ActionWriteCode,
    ActionFirstWord,
    ActionSecondWord,
    ActionVerify,
    ActionEmulate,
    ActionRapid
  } action_e;

  typedef enum logic [2:0] {
    PurseNone,
    PurseCheckFirst,
    PurseCheckSecond,
    PurseWriteFirst,
    PurseWriteSecond,
    PurseRestore
  } purse_job_e;

  typedef enum logic [2:0] {
    OpNone,
    OpRead,
    OpErase,
    OpProgram,
    OpWrite  // erase, then program
  } op_e;

  // A request to memo_eeprom_port. It is all zeros when idle, so that requests can be ORed.
  typedef struct packed {
    logic [2:0]  op;    // an op_e
    logic [5:0]  addr;
    logic [31:0] data;
  } request_t;

  // 00000000, 80000000, 7FFFFFFF and FFFFFFFF are no codes, so bit 31 plays no part.
  function automatic logic is_forbidden_code(logic [30:0] low_bits);
    is_forbidden_code = low_bits == 31'h0000_0000 || low_bits == 31'h7FFF_FFFF;
  endfunction

  // The code, one-hot, that a code word or a ratification counter belongs to: CSC 0 has 06 and 07,
  // CSC 1 has 38 and 39, CSC 2 has 3A and 3B. Two address bits tell them apart.
  function automatic logic [2:0] code_at(logic addr_bit5, logic addr_bit1);
    code_at = {addr_bit5 & addr_bit1, addr_bit5 & ~addr_bit1, ~addr_bit5};
  endfunction

endpackage
