// Decodes the characters of both sides from the pads alone, at both speeds: the reader's from the
// level of I/O, and the card's from its pull. The figures are those of docs/reference/chip.md.
//
// It looks at I/O two cycles late, and reports each character on the cycle that the chip acts on
// it. That changes no claim, and keeps the lemmas simple.
module formal_line (
  input  logic        clk,
  input  logic        running,
  input  logic        io,
  input  logic        io_pull,
  input  logic [2:0]  phase,
  input  logic        rapid,

  output logic        cards_turn,
  output logic [1:0]  sender,
  output logic [12:0] cycle,  // since the last character or the session began, up to 8191

  output logic        receiving,
  output logic        flawed,  // once every bit is sampled: the character must be refused
  output logic        received,  // for one cycle: a sound character, in rx_byte
  output logic [7:0]  rx_byte,

  output logic        starting,  // cycle 0 of a character of the card's
  output logic        sending,  // the rest of it
  output logic        bit_begins,  // a data bit, or the parity bit
  output logic        transmitted,  // for one cycle: it has ended, and is in tx_byte and tx_parity
  output logic        sent,  // likewise, if the reader did not refuse it
  output logic [7:0]  tx_byte,
  output logic        tx_parity,
  output logic [2:0]  refusals  // by the reader, in a row
);

  localparam int Lag = 2;

  logic [2:0] history;
  logic [9:0] samples;  // the first of each bit's three, the newest on top
  logic       level, ending, first_sample, later_sample, unsteady, in_window, refused;

  assign level = history[1];
  assign cards_turn = phase != formal_pkg::Header && phase != formal_pkg::DataIn;
  assign ending = cycle == (rapid ? 13'(97 + Lag) : 13'(4278 + Lag));

  assign rx_byte  = samples[8:1];
  assign flawed   = unsteady || samples[0] || ^samples[9:1];
  assign received = receiving && !flawed && cycle == (rapid ? 13'(79 + Lag) : 13'(3613 + Lag));

  assign starting = cards_turn && io_pull && !receiving && !sending;
  assign transmitted = sending && ending;
  assign sent = transmitted && !refused;
  assign in_window = rapid ? cycle >= 13'(90 + Lag) && cycle <= 13'(92 + Lag) :
                             cycle >= 13'(4033 + Lag) && cycle <= 13'(4162 + Lag);

  always_comb begin
    {first_sample, later_sample, bit_begins} = '0;
    for (int k = 0; k < 10; k++) begin
      first_sample |= cycle == (rapid ? 13'(8 * k + (k > 0) + 3 + Lag) : 13'(372 * k + 136 + Lag));
      later_sample |= cycle == (rapid ? 13'(8 * k + (k > 0) + 4 + Lag) : 13'(372 * k + 184 + Lag));
      later_sample |= cycle == (rapid ? 13'(8 * k + (k > 0) + 5 + Lag) : 13'(372 * k + 264 + Lag));
      if (k > 0) bit_begins |= cycle == (rapid ? 13'(8 * k) : 13'(372 * k));
    end
  end

  always_ff @(posedge clk or negedge running) begin
    if (!running) begin
      {sender, cycle, receiving, sending, samples, unsteady} <= '0;
      {tx_parity, tx_byte, refused, refusals} <= '0;
      history <= '1;
    end else begin
      history <= {history[1:0], io};
      if (cycle != '1) cycle <= cycle + 13'd1;
      if (receiving) begin
        if (first_sample) samples <= {level, samples[9:1]};
        if (later_sample && level != samples[9]) unsteady <= 1'b1;
        if (ending) receiving <= 1'b0;
      end else if (sending) begin
        if (bit_begins) {tx_parity, tx_byte} <= {!io_pull, tx_parity, tx_byte[7:1]};
        if (in_window && !level) refused <= 1'b1;
        if (ending) {sending, refused, refusals} <= {2'b00, refused ? refusals + 3'd1 : 3'd0};
      end else if (starting) begin
        {sender, sending, cycle} <= {formal_pkg::Card, 1'b1, 13'd1};
      end else if (!cards_turn && history[2:1] == 2'b10) begin
        {sender, receiving, cycle, unsteady} <= {formal_pkg::Reader, 1'b1, 13'(Lag + 1), 1'b0};
      end
    end
  end

endmodule
