// Lemmas of the line: receiver and transmitter each work in their turn, in step with formal_line.
(* hierconn *) wire \f.chip.u_rx.unsteady_q , \f.chip.u_tx.refused_q , \f.rapid , \f.flawed ;
(* hierconn *) wire \f.receiving , \f.sending , \f.line.unsteady , \f.line.refused , \f.tx_parity ;
(* hierconn *) wire [1:0] \f.sender ;
(* hierconn *) wire \f.chip.u_reset_sync.sampled_q , \f.chip.u_reset_sync.released_q ;
(* hierconn *) wire [2:0] \f.chip.u_rx.state_q , \f.chip.u_tx.state_q , \f.chip.u_tx.bit_q ;
(* hierconn *) wire [2:0] \f.chip.u_io.level_q , \f.line.history ;
(* hierconn *) wire [2:0] \f.chip.u_tx.repeats_q , \f.refusals ;
(* hierconn *) wire [3:0] \f.chip.u_rx.bit_q ;
(* hierconn *) wire [7:0] \f.chip.tx_byte , \f.tx_byte , \f.repetition.last_byte ;
(* hierconn *) wire [9:0] \f.chip.u_rx.wait_q , \f.chip.u_eeprom_port.wait_q ;
(* hierconn *) wire [9:0] \f.chip.u_rx.frame_q , \f.line.samples ;
(* hierconn *) wire [11:0] \f.chip.u_tx.wait_q ;
(* hierconn *) wire [12:0] \f.cycle ;

wire        readers_turn = t0 >= T0Cla && t0 <= T0DataIn;
wire        rapid = \f.rapid , receiving = \f.receiving , sending = \f.sending ;
wire [1:0]  sender = \f.sender ;
wire [2:0]  rx = \f.chip.u_rx.state_q , tx = \f.chip.u_tx.state_q , tx_bit = \f.chip.u_tx.bit_q ;
wire [2:0]  refusals = \f.refusals ;
wire [3:0]  rx_bit = \f.chip.u_rx.bit_q ;
wire [13:0] cycle = \f.cycle , rx_wait = \f.chip.u_rx.wait_q , tx_wait = \f.chip.u_tx.wait_q ;
wire [13:0] etu = rapid ? 8 : 372;

// The cycle of a character at which a state acts.
function automatic logic [13:0] rx_end(logic [2:0] state, logic [3:0] index, logic fast);
  logic [13:0] start;
  start = !fast ? 14'd372 * index : index == 0 ? 14'd0 : 14'd8 * index + 14'd1;
  case (state)
    1:       rx_end = start + (fast ? 14'd5 : 14'd138);
    2:       rx_end = start + (fast ? 14'd6 : 14'd186);
    3:       rx_end = start + (fast ? 14'd7 : 14'd266);
    4:       rx_end = fast ? 81 : 3615;
    5:       rx_end = fast ? 87 : 3904;
    6:       rx_end = fast ? 95 : 4276;
    default: rx_end = fast ? 99 : 4280;
  endcase
endfunction

function automatic logic [13:0] tx_end(logic [2:0] state, logic [2:0] index, logic fast);
  case (state)
    1:       tx_end = fast ? 6 : 370;
    2:       tx_end = fast ? 14'd8 * index + 14'd14 : 14'd372 * index + 14'd742;
    3:       tx_end = fast ? 77 : 3718;
    4:       tx_end = fast ? 91 : 4034;
    5:       tx_end = fast ? 94 : 4164;
    default: tx_end = fast ? 99 : 4280;
  endcase
endfunction

wire waking = sender == formal_pkg::Nobody;

always_comb begin
  reset_in_order: assert ({\f.chip.u_reset_sync.released_q , \f.chip.u_reset_sync.sampled_q } ==
                          {!waking || cycle > 1, !waking || cycle > 0});
  same_levels: assert ((waking && cycle < 8) || \f.chip.u_io.level_q == \f.line.history );
  sender_known: assert (receiving ? sender == formal_pkg::Reader && !sending :
                        sending ? sender == formal_pkg::Card : sender != 2'd3);
  atr_first: assert (t0 == T0Atr ? sender != formal_pkg::Reader && (!waking || refusals == 0) :
                                   !waking);
end

// The longest that a state of the receiver waits.
logic [13:0] rx_longest;

always_comb begin
  case (rx)
    1:       rx_longest = rx_bit == 0 ? (rapid ? 2 : 135) : !rapid ? 243 : rx_bit == 1 ? 6 : 5;
    2:       rx_longest = rapid ? 0 : 47;
    3:       rx_longest = rapid ? 0 : 79;
    4:       rx_longest = 0;
    5:       rx_longest = rapid ? 5 : 288;
    6:       rx_longest = rapid ? 7 : 371;
    default: rx_longest = \f.flawed ? 3 : rapid ? 17 : 664;
  endcase
  rx_in_turn: assert (rx == RxIdle || readers_turn ||
                      (rx == RxGuard && tx == TxIdle && !\f.flawed ));
  rx_counts: assert (rx == RxJudge ? rx_bit == 10 :
                     rx != RxIdle && rx < RxJudge ? rx_bit < 10 : rx_bit == 0);
  rx_in_step: assert (rx == RxIdle ? !receiving && rx_wait == 0 :
      receiving && rx_wait <= rx_longest && cycle + rx_wait == rx_end(rx, rx_bit, rapid));
  same_samples: assert (\f.chip.u_rx.frame_q == \f.line.samples &&
      \f.chip.u_rx.unsteady_q == (rx != RxIdle && rx <= RxJudge && \f.line.unsteady ));
  rx_refusal: assert (rx <= RxJudge || rx == RxGuard || \f.flawed );
end

// The edge that decides the card's next start bit, and the bits that have begun at the pad.
wire [13:0] tx_due = waking ? 1022 : sender == formal_pkg::Card ? (rapid ? 109 : 4834) :
                                                                  (rapid ? 126 : 5950);
wire [13:0] tx_acts = cycle + tx_wait;
wire [8:0]  tx_frame = {^\f.chip.tx_byte , \f.chip.tx_byte };
wire [8:0]  tx_seen = {\f.tx_parity , \f.tx_byte };
logic       tx_seen_fits;

always_comb begin
  tx_seen_fits = 1'b1;
  for (int k = 1; k <= 9; k++) begin
    if (cycle > (rapid ? 14'(8 * k) : 14'(372 * k))) begin
      tx_seen_fits = tx_seen >> (9 - k) == (tx_frame & 9'((1 << k) - 1));
    end
  end
  tx_in_turn: assert ((tx == TxIdle && refusals == 0) || !(readers_turn || deciding));
  tx_counts: assert (tx == TxDataBit || tx_bit == 0);
  reply_settled: assert (t0 == T0Atr || readers_turn || \f.chip.u_eeprom_port.wait_q <= 1 ||
                         (tx == TxIdle && sender == formal_pkg::Reader));
  decides_after_reader: assert (!deciding || sender == formal_pkg::Reader);
  same_refusals: assert (refusals == \f.chip.u_tx.repeats_q && refusals <= 5 &&
      (refusals == 5) == (tx == TxMute) && \f.line.refused == \f.chip.u_tx.refused_q &&
      (!\f.line.refused || (sending && tx >= TxWindow)) &&
      (refusals == 0 || (\f.repetition.last_byte == \f.chip.tx_byte &&
                         sender == formal_pkg::Card)));
  if (sending) begin
    tx_in_step: assert (tx != TxIdle && tx != TxMute && tx_acts == tx_end(tx, tx_bit, rapid) &&
        (tx <= TxDataBit ? tx_wait < etu : cycle > tx_end(tx - 3'd1, 3'd7, rapid)) && cycle != 0);
    same_bits: assert (tx_seen_fits);
  end else if (tx == TxStartBit) begin
    tx_begins: assert (tx_wait < etu && tx_wait >= etu - 14'd2 && !receiving &&
        (sender == formal_pkg::Reader ? cycle > tx_due + (etu - 14'd1 - tx_wait) :
                                        tx_acts == tx_due + etu));
  end else if (tx != TxMute) begin
    tx_waits: assert (tx == TxIdle && (readers_turn ||
        (waking && cycle < 2 ? tx_wait == 1020 :
         sender == formal_pkg::Reader && cycle > tx_due ? tx_wait == 0 : tx_acts == tx_due)));
  end
end
