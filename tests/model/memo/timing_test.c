// The timing table and the character rules of docs/reference/chip.md, on model and RTL in lockstep.
#include "rig.h"

typedef struct figures {
  bool rapid;
  uint32_t etu, samples[3];
  uint32_t refusal_first, refusal_last, parity_last, window_first, window_last;
  uint32_t next, reply, start_from, first_op;
} figures;

static const figures SPEEDS[] = {
    {false, 372, {136, 184, 264}, 3906, 4277, 3719, 4033, 4162, 4836, 5952, 4279, 4400},
    {true, 8, {3, 4, 5}, 89, 96, 78, 90, 92, 111, 128, 98, 120}};

static rig bench;
static rig *const r = &bench;
static rig_snapshot ready;
static const figures *f;

static bool refused_since(uint64_t start) {
  rig_idle_until(r, start + f->refusal_last + 2);
  return r->edge_count == 2 && r->edges[0] == start + f->refusal_first &&
         r->edges[1] == start + f->refusal_last + 1;
}

static bool refuses(uint8_t byte, uint32_t from, uint32_t length) {
  rig_restore(r, &ready);
  rig_send_spoilt(r, byte, from, length);
  const bool refused = refused_since(r->sent_cycle);
  CHECK(refused || r->edge_count == 0);
  return refused;
}

static uint32_t bit_start(uint32_t bit) {
  return bit * f->etu + (f->rapid && bit > 0);
}

static void only_a_glitch_on_a_sample_point_is_seen(void) {
  for (uint32_t at = 1; at < bit_start(10); at++) {
    bool sampled = false;
    for (uint32_t i = 0; i < 30; i++) {
      sampled |= at == bit_start(i / 3) + f->samples[i % 3];
    }
    CHECK_EQ(refuses(0x96, at, 1), sampled);
  }
}

static void wrong_parity_and_a_high_start_bit_are_refused(void) {
  for (uint32_t bit = 1; bit < 10; bit++) {
    CHECK(refuses(0x5A, bit_start(bit), f->etu));
  }
  CHECK(!refuses(0x5A, bit_start(1), 2 * f->etu));
  CHECK(refuses(0x00, 1, bit_start(1) - 1));
  CHECK(refuses(0x00, 1, bit_start(2) - 1));  // even though all ten bits have even parity
  rig_restore(r, &ready);
  const uint64_t start = rig_now(r);
  rig_hold(r, false, 1);
  CHECK(refused_since(start));
}

static void it_refuses_without_limit_and_keeps_its_place(void) {
  rig_restore(r, &ready);
  rig_send(r, "80 BE");
  for (int i = 0; i < 40; i++) {
    rig_finish_character(r);
    rig_clear_logs(r);
    rig_send_spoilt(r, 0x00, bit_start(9), f->etu);
    CHECK(refused_since(r->sent_cycle));
  }
  rig_send(r, "00 00 04");
  CHECK_EQ(rig_receive(r, 10000), 0xBE);
  CHECK_EQ(rig_receive(r, 10000), 0xAA);
}

static void it_sends_each_bit_for_one_etu(void) {
  rig_restore(r, &ready);
  rig_send(r, READ("00"));
  CHECK_EQ(rig_receive(r, 10000), 0xBE);
  CHECK_EQ(r->received_cycle - r->sent_cycle, f->reply);
  const uint64_t start = r->received_cycle + f->next;
  rig_clear_logs(r);
  CHECK_EQ(rig_receive(r, 10000), 0xAA);  // 0 01010101 0 on the line
  const uint32_t edges[] = {0,          2 * f->etu, 3 * f->etu, 4 * f->etu, 5 * f->etu,
                            6 * f->etu, 7 * f->etu, 8 * f->etu, 9 * f->etu, f->parity_last + 1};
  CHECK_EQ(r->edge_count, 10);
  for (size_t i = 0; i < 10; i++) {
    CHECK_EQ(r->edges[i] - start, edges[i]);
  }
}

static void pulse_at(uint32_t offset) {
  rig_idle_until(r, r->received_cycle + offset);
  rig_hold(r, false, 1);
}

static void any_low_cycle_in_the_window_makes_it_repeat(void) {
  for (uint32_t at = f->window_first - 3; at <= f->window_last + 3; at++) {
    rig_restore(r, &ready);
    rig_send(r, READ("00"));
    rig_receive(r, 10000);
    const uint64_t start = r->received_cycle;
    pulse_at(at);
    CHECK_EQ(rig_receive(r, 10000), at >= f->window_first && at <= f->window_last ? 0xBE : 0xAA);
    CHECK_EQ(r->received_cycle - start, f->next);
  }
}

static void refuse_times(int byte, int times) {
  for (int i = 0; i < times; i++) {
    CHECK_EQ(rig_receive(r, 10000), byte);
    pulse_at(f->window_first);
  }
}

static void the_fifth_refusal_makes_it_mute_until_reset(void) {
  rig_restore(r, &ready);
  rig_send(r, READ("00"));
  refuse_times(0xBE, 4);
  CHECK_EQ(rig_receive(r, 10000), 0xBE);
  refuse_times(0xAA, 5);  // the count starts again for each character
  rig_clear_logs(r);
  rig_send(r, READ("00"));
  rig_finish_character(r);
  rig_hold(r, false, 1);
  rig_hold(r, true, 20000);
  CHECK_EQ(r->edge_count, 0);
  rig_reset(r);
  EXPECT(r, READ("00"), "AA FF FF FF 90 00");
}

static void a_start_bit_counts_from_its_cycle_after_either_side(void) {
  for (uint32_t at = f->start_from - 2; at <= f->start_from + 1; at++) {
    for (int after_card = 0; after_card < 2; after_card++) {
      rig_restore(r, &ready);
      rig_send(r, after_card ? UPDATE("10", "") : "80");
      CHECK(!after_card || rig_receive(r, 10000) == 0xDE);
      const uint64_t start = (after_card ? r->received_cycle : r->sent_cycle) + at;
      rig_idle_until(r, start);
      rig_clear_logs(r);
      rig_hold(r, false, 3);  // a line that is already low is no start bit
      CHECK_EQ(refused_since(start), at >= f->start_from);
    }
  }
}

static void start_bits_are_ignored_while_it_owes_a_character(void) {
  rig_restore(r, &ready);
  rig_send(r, READ("00"));
  rig_idle_until(r, r->sent_cycle + f->start_from + 2);
  rig_hold(r, false, 1);
  CHECK_EQ(rig_receive(r, 10000), 0xBE);
  CHECK_EQ(r->received_cycle - r->sent_cycle, f->reply);
  pulse_at(f->start_from + 2);
  CHECK_EQ(rig_receive(r, 10000), 0xAA);
}

static void operations_and_replies_keep_their_distances(void) {
  static const uint32_t durations[] = {16, 17, 711, 712, 713, 4096, 200000};
  for (size_t i = 0; i < sizeof durations / sizeof *durations; i++) {
    const uint32_t step = durations[i] + 64;
    rig_restore(r, &ready);
    MEMO_DUT_SET_EEPROM(&r->dut, duration_cycles, durations[i]);
    EXPECT(r, UPDATE("10", "01 02 03 04"), "90 00");  // with no NULL byte, however long it takes
    CHECK_EQ(r->op_count, 2);
    CHECK_EQ(r->op_cycles[0] - r->sent_cycle, f->first_op);
    CHECK_EQ(r->op_cycles[1] - r->op_cycles[0], step);
    const uint32_t rested = f->first_op + 2 * step;
    CHECK_EQ(r->reply_cycle - r->sent_cycle, rested > f->reply ? rested : f->reply);
  }
}

static void the_atr_starts_1024_cycles_after_any_reset(void) {
  rig_restore(r, &ready);
  for (int cold = 0; cold < 2; cold++) {
    if (cold) {
      rig_power_off(r);
    }
    rig_reset(r);
    CHECK_EQ(r->edges[0] - r->reset_cycle, 1024);
    CHECK_EQ(r->received_cycle - r->edges[0], 3 * 4836);
  }
}

static void the_atr_is_repeated_too(void) {
  rig_restore(r, &ready);
  rig_release_reset(r);
  refuse_times(0x3B, 4);
  CHECK_EQ(rig_receive(r, 10000), 0x3B);
  refuse_times(0x02, 5);
  CHECK_EQ(rig_receive(r, 20000), -1);
}

static void reset_acts_without_a_clock_and_clears_everything(void) {
  for (int by_vcc = 0; by_vcc < 2; by_vcc++) {
    rig_restore(r, &ready);
    rig_send(r, READ("00"));
    rig_idle_until(r, r->sent_cycle + f->reply + 1);
    CHECK(!r->kernel.io_card);
    const ms_contacts running = r->contacts;
    r->contacts.rst = by_vcc;
    r->contacts.vcc_mv = by_vcc ? 0 : 5000;
    rig_drive(r);
    CHECK(r->kernel.io_card);
    r->contacts = running;
    rig_drive(r);
    const uint64_t released = rig_now(r);
    r->rapid = false;
    for (int i = 0; i < 4; i++) {
      rig_receive(r, 10000);
    }
    CHECK_EQ(r->reply_cycle - released, 1024);
    EXPECT(r, READ("06"), "69 82");
  }
}

static void the_clock_may_stop(void) {
  rig_restore(r, &ready);
  rig_send(r, "80 BE 00 00");
  rig_finish_character(r);
  r->contacts.clock_running = false;
  rig_hold(r, false, 100000);
  r->contacts.clock_running = true;
  rig_send(r, "04");
  CHECK_EQ(rig_receive(r, 10000), 0xBE);
  CHECK_EQ(r->received_cycle - r->sent_cycle, f->reply);
}

static void rapid_mode_starts_at_4279_of_the_accepted_sw2(void) {
  for (uint32_t at = 4278; at <= 4279; at++) {
    rig_restore(r, &ready);
    rig_send(r, RAPID);
    CHECK_EQ(rig_receive(r, 10000), 0x90);
    refuse_times(0x00, 2);
    CHECK_EQ(rig_receive(r, 10000), 0x00);
    pulse_at(at);
    rig_clear_logs(r);
    rig_hold(r, true, 5000);
    CHECK_EQ(r->edge_count, at == 4279 ? 2 : 0);
    CHECK(at != 4279 || r->edges[0] == r->received_cycle + 4279 + 89);
  }
}

int main(void) {
  for (f = SPEEDS; f < SPEEDS + 2; f++) {
    printf("%s mode\n", f->rapid ? "rapid" : "standard");
    rig_open(r, SIM_BOTH);
    rig_reset(r);
    EXPECT(r, CSC0, "90 00");
    if (f->rapid) {
      EXPECT(r, RAPID, "90 00");
    }
    rig_clear_logs(r);
    rig_save(r, &ready);
    RUN(only_a_glitch_on_a_sample_point_is_seen);
    RUN(wrong_parity_and_a_high_start_bit_are_refused);
    RUN(it_refuses_without_limit_and_keeps_its_place);
    RUN(it_sends_each_bit_for_one_etu);
    RUN(any_low_cycle_in_the_window_makes_it_repeat);
    RUN(the_fifth_refusal_makes_it_mute_until_reset);
    RUN(a_start_bit_counts_from_its_cycle_after_either_side);
    RUN(start_bits_are_ignored_while_it_owes_a_character);
    RUN(operations_and_replies_keep_their_distances);
    RUN(the_atr_starts_1024_cycles_after_any_reset);
    RUN(reset_acts_without_a_clock_and_clears_everything);
    RUN(the_clock_may_stop);
    if (!f->rapid) {
      RUN(the_atr_is_repeated_too);
      RUN(rapid_mode_starts_at_4279_of_the_accepted_sw2);
    }
    rig_close(r);
  }
  memo_dut_snapshot_free(&ready.dut);
  return check_verdict();
}
