// The EEPROM macro's port on block RAM, which starts as the card image. Its words outlast the
// reader's Vcc and RST, but not the board's own supply.
//
// An operation takes effect in its last cycle, so one that is cut earlier changes nothing.
module memo_ram_eeprom #(
  parameter     Image = "card.hex",
  parameter int OperationCycles = 4096
) (
  input  logic        clk_i,
  input  logic        rst_ni,  // needs no synchroniser: the chip makes no request as it rises

  input  logic        read_i,
  input  logic        req_i,
  input  logic        program_i,
  input  logic [5:0]  addr_i,
  input  logic [31:0] wdata_i,
  output logic [31:0] rdata_o,
  output logic        busy_o
);

  localparam int CountBits = $clog2(OperationCycles);

  // The port never reads while an operation runs.
  (* no_rw_check *) logic [31:0] words[64];
  initial $readmemh(Image, words);

  logic [CountBits-1:0] left_q;
  logic                 last_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      {busy_o, last_q, left_q} <= '0;
    end else begin
      if (req_i) left_q <= CountBits'(OperationCycles - 1);
      else if (left_q != '0) left_q <= left_q - 1'b1;
      last_q <= left_q == CountBits'(1);
      busy_o <= req_i || left_q != '0;
    end
  end

  // Without a reset, so that one which falls on a clock edge cannot send the write elsewhere.
  logic        program_q;
  logic [5:0]  addr_q;
  logic [31:0] bits_q;

  always_ff @(posedge clk_i) begin
    if (req_i) begin
      program_q <= program_i;
      addr_q    <= addr_i;
      bits_q    <= program_i ? wdata_i : '1;
    end
  end

  always_ff @(posedge clk_i) begin
    for (int i = 0; i < 32; i++) begin
      if (last_q && bits_q[i]) words[addr_q][i] <= program_q;
    end
    if (read_i) rdata_o <= words[addr_i];
  end

endmodule
