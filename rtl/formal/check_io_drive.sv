// The card pulls I/O low only to send or to refuse. At the pads and at both speeds, its drive is
// exactly the frame of the byte that it is sending, or the refusal pulse of a character that it
// has not accepted. It never pulls in reset.
module check_io_drive (
  input logic       clk,
  input logic       running,
  input logic       io,
  input logic       io_pull,
  input logic       received,
  input logic       sent,
  input logic [7:0] tx_byte,
  input logic [2:0] phase,
  input logic       rapid
);

  logic        readers_turn, sending, frame_low, refusing, accepted;
  logic [2:0]  io_history;
  logic [9:0]  frame;
  logic [12:0] card_cycle, reader_cycle;  // within each side's character; 0 between characters
  logic [12:0] last_cycle;

  assign readers_turn = phase == formal_pkg::Header || phase == formal_pkg::DataIn;
  assign sending = card_cycle != 0 || (io_pull && !readers_turn);
  assign frame = {^tx_byte, tx_byte, 1'b0};
  assign last_cycle = rapid ? 99 : 4280;
  assign refusing = !accepted && (rapid ? reader_cycle >= 89 && reader_cycle <= 96 :
                                          reader_cycle >= 3906 && reader_cycle <= 4277);

  always_comb begin
    frame_low = 1'b1;
    for (int k = 1; k < 10; k++) begin
      if (card_cycle >= (rapid ? 8 * k : 372 * k)) frame_low = !frame[k];
    end
    if (!sending || card_cycle >= (rapid ? 79 : 3720)) frame_low = 1'b0;
  end

  always_ff @(posedge clk or negedge running) begin
    if (!running) begin
      {io_history, card_cycle, reader_cycle, accepted} <= '0;
    end else begin
      io_history <= {io_history[1:0], io};
      if (sending) card_cycle <= card_cycle == last_cycle ? 13'd0 : card_cycle + 13'd1;
      if (reader_cycle != 0) begin
        reader_cycle <= reader_cycle == last_cycle ? 13'd0 : reader_cycle + 13'd1;
        if (received) accepted <= 1'b1;
      end else if (readers_turn && io_history[2:1] == 2'b10) begin
        {reader_cycle, accepted} <= {13'd3, 1'b0};  // the start bit fell two cycles ago
      end
    end
  end

  always_comb begin
    pulls_to_send_or_refuse: assert (io_pull == (frame_low || refusing));
    released_in_reset: assert (running || !io_pull);
    takes_turns: assert (readers_turn ? !sent : !received);
    sends: cover (frame_low && !rapid);
    sends_rapidly: cover (frame_low && rapid);
    refuses: cover (refusing && !rapid);
    refuses_rapidly: cover (refusing && rapid);
  end

endmodule
