// The receiver takes every byte whose edges lie within 0.2 etu of their places, and refuses none.
//
// This is also the transmitter. Within 0.2 etu of each bit boundary it lets the line do anything,
// which includes every skew, drift and bounce. A character may follow 11.8 etu after the last.
module check_tolerance (
  input  logic       clk,
  input  logic       started,
  input  logic       any_start,
  input  logic [7:0] any_byte,
  input  logic       any_noise,
  output logic       io,

  input  logic       io_pull,
  input  logic       valid,
  input  logic [7:0] rx_byte,
  input  logic [2:0] rx_state,
  input  logic [9:0] rx_wait,
  input  logic [3:0] rx_bit,
  input  logic [9:0] rx_frame,
  input  logic       rx_unsteady
);

  localparam int Etu = 372;
  localparam int Tolerance = 75;  // 0.2 etu is 74.4 cycles
  localparam int Accepts = 267;  // in the parity bit: its last sample, the synchroniser, one edge

  logic       active = 1'b0;
  logic [3:0] bit_index = '0;
  logic [8:0] cycle = '0;  // within the bit
  logic [7:0] payload = '0;

  logic [11:0] frame;
  logic        uncertain, last_cycle, accept_now;

  assign frame = {2'b11, ^payload, payload, 1'b0};
  assign uncertain = (cycle < Tolerance && bit_index >= 1 && bit_index <= 10) ||
      (cycle >= Etu - Tolerance && bit_index <= 9);
  assign io = !active || (frame[bit_index] ^ (uncertain && any_noise));
  assign last_cycle = bit_index == 11 && cycle == Etu - Tolerance - 1;
  assign accept_now = active && bit_index == 9 && cycle == Accepts;

  always_ff @(posedge clk) begin
    if (!active || last_cycle) begin
      {active, bit_index, cycle, payload} <= {started && any_start, 13'd0, any_byte};
    end else if (cycle == Etu - 1) begin
      {bit_index, cycle} <= {bit_index + 4'd1, 9'd0};
    end else begin
      cycle <= cycle + 9'd1;
    end
  end

  // Where the receiver must be at each cycle of a character, as {state, bit, wait}. It is proved
  // with the rest, and spares the prover from finding the tie between the two counters.
  localparam int First = 138, Second = 186, Third = 266;  // the samples, behind the synchroniser
  localparam int Listens = 188;  // in bit 11: cycle 4280

  logic [16:0] expected;

  always_comb begin
    if (!active || (bit_index == 0 && cycle <= 2)) expected = '0;
    else if (bit_index <= 9 && cycle <= First) expected = {3'd1, bit_index, 10'(First - cycle)};
    else if (bit_index <= 9 && cycle <= Second) expected = {3'd2, bit_index, 10'(Second - cycle)};
    else if (bit_index <= 9 && cycle <= Third) expected = {3'd3, bit_index, 10'(Third - cycle)};
    else if (bit_index < 9) expected = {3'd1, bit_index + 4'd1, 10'(Etu + First - cycle)};
    else if (accept_now) expected = {3'd4, 4'd10, 10'd0};
    else if (bit_index == 9) expected = {3'd7, 4'd0, 10'(2 * Etu + Listens - cycle)};
    else if (bit_index == 10) expected = {3'd7, 4'd0, 10'(Etu + Listens - cycle)};
    else if (cycle <= Listens) expected = {3'd7, 4'd0, 10'(Listens - cycle)};
    else expected = '0;
  end

  logic [3:0] sampled;  // how many bits the receiver has shifted in
  logic [9:0] unsampled_mask;

  assign sampled = !active ? 4'd0 : bit_index > 9 ? 4'd10 : bit_index + 4'(cycle > First);
  assign unsampled_mask = 10'h3FF >> sampled;

  always_comb begin
    accepts_each_once: assert (valid == accept_now);
    right_byte: assert (!valid || rx_byte == payload);
    never_refuses: assert (!io_pull);
    lemma_in_step: assert ({rx_state, rx_bit, rx_wait} == expected && !rx_unsteady);
    lemma_bits: assert ((rx_frame & ~unsampled_mask) == 10'(frame[9:0] << (10 - sampled)));
    lemma_in_range: assert (cycle < Etu && {bit_index, cycle} < {4'd11, 9'(Etu - Tolerance)} &&
                            (started || !active));
    accepts: cover (valid);
    disturbed: cover (active && io != frame[bit_index]);
    back_to_back: cover (last_cycle && any_start);
  end

endmodule
