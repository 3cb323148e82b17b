// The EEPROM, anti-withdrawal and hazards of docs/reference/chip.md, on model and RTL in lockstep.
#include <string.h>

#include "rig.h"

#define FIRST_WORD UPDATE("0C", "05 00 00 00")
#define SECOND_WORD UPDATE("0E", "06 00 00 00")
#define CHECK_OPS(expected) (CHECK_CONTAINS(r->ops, expected), CHECK(strcmp(r->ops, expected) == 0))

static rig bench;
static rig *const r = &bench;

// Balance 1 is A1 A2, and has been updated seven times.
static void open_user_card(void) {
  rig_open(r, SIM_BOTH);
  rig_set_word(r, 0x04, USER_MODE);
  rig_set_word(r, 0x08, 7);
  rig_set_word(r, 0x0C, 0xA1);
  rig_set_word(r, 0x0E, 0xA2);
}

static void set_tear(memo_tear tear) {
  MEMO_DUT_SET_EEPROM(&r->dut, tear, tear);
}

static void log_in(void) {
  rig_reset(r);
  EXPECT(r, CSC1, "90 00");
}

// Sends a command, and returns the cycle at which its first operation is due.
static uint64_t start_command(const char *command) {
  char header[15] = {0};
  rig_send(r, memcpy(header, command, 14));
  CHECK(rig_receive(r, 100000) >= 0);
  rig_send(r, command + 14);
  return r->sent_cycle + 4400;
}

static void cut_at(uint64_t cycle) {
  rig_idle_until(r, cycle);
  rig_power_off(r);
}

static void an_update_follows_the_ruled_order(void) {
  log_in();
  EXPECT(r, SECOND_WORD, "69 82");
  EXPECT(r, FIRST_WORD, "90 00");
  CHECK_OPS(
      "E09 P09=00000007 P0A=000000FF E08 P08=00000008 E0A "
      "E0D P0D=000000A1 E0F P0F=000000A2 P0B=000000FF E0C P0C=00000005 ");
  for (size_t i = 0; i < r->op_count; i++) {
    CHECK_EQ(r->op_cycles[i] - r->sent_cycle, 4400 + i * (4096 + 64));
  }
  EXPECT(r, READ("0C"), "05 00 00 00 90 00");
  EXPECT(r, UPDATE("0D", "09 00 00 00"), "90 00");  // again, by the backup's address
  CHECK_OPS("E09 P09=00000008 P0A=000000FF E08 P08=00000009 E0A E0C P0C=00000009 ");
  EXPECT(r, UPDATE("0F", "06 00 00 00"), "90 00");
  CHECK_OPS("E0E P0E=00000006 E0B ");
  EXPECT(r, SECOND_WORD, "69 82");
}

static void the_balances_are_independent(void) {
  log_in();
  EXPECT(r, CSC2, "90 00");
  EXPECT(r, FIRST_WORD, "90 00");
  EXPECT(r, UPDATE("26", "02 00 00 00"), "69 82");
  EXPECT(r, UPDATE("24", "01 00 00 00"), "90 00");
  EXPECT(r, UPDATE("26", "02 00 00 00"), "90 00");
  rig_reset(r);
  EXPECT(r, READ("0C"), "A1 00 00 00 90 00");
  EXPECT(r, READ("08"), "08 00 00 00 90 00");  // the increment is not undone
  EXPECT(r, READ("24"), "01 00 00 00 90 00");
  EXPECT(r, READ("20"), "01 00 00 00 90 00");
}

static void the_ctc_stops_at_its_limit_and_keeps_bit_31(void) {
  for (uint32_t top = 0; top < 2; top++) {
    rig_power_off(r);
    rig_set_word(r, 0x08, top << 31 | 0x7FFFFFFE);
    log_in();
    EXPECT(r, FIRST_WORD, "90 00");
    EXPECT(r, FIRST_WORD, "65 81");
    EXPECT(r, SECOND_WORD, "90 00");
    CHECK_EQ(rig_word(r, 0x08), top << 31 | 0x7FFFFFFF);
  }
}

static void open_all_flags(void) {
  static const uint8_t flags[] = {0x0A, 0x0B, 0x22, 0x23};
  static const uint8_t backups[] = {0x09, 0x0D, 0x0F, 0x21, 0x25, 0x27};
  for (size_t i = 0; i < 4; i++) {
    rig_set_word(r, flags[i], 0x80U >> (2 * i));
  }
  for (size_t i = 0; i < 6; i++) {
    rig_set_word(r, backups[i], backups[i]);
  }
}

#define RESTORE_1 "E08 P08=00000009 E0A E0C P0C=0000000D E0E P0E=0000000F E0B "
#define RESTORE_2 "E20 P20=00000021 E22 E24 P24=00000025 E26 P26=00000027 E23 "

static void the_restore_runs_beside_the_atr_and_a_header_waits(void) {
  open_all_flags();
  rig_reset(r);
  CHECK_EQ(r->edges[0] - r->reset_cycle, 1024);
  rig_send(r, READ("26"));
  CHECK_EQ(rig_receive(r, 100000), 0xBE);
  CHECK_OPS(RESTORE_1 RESTORE_2);
  CHECK_EQ(r->op_cycles[0] - r->reset_cycle, 1024);
  CHECK_EQ(r->received_cycle - r->reset_cycle, 1024 + 16 * (4096 + 64));
  CHECK_EQ(rig_receive(r, 10000), 0x27);
}

static void a_mute_card_ends_its_restore(void) {
  open_all_flags();
  rig_release_reset(r);
  rig_hold(r, false, 70000);
  CHECK_OPS(RESTORE_1 RESTORE_2);
  CHECK_EQ(rig_receive(r, 10000), -1);
}

static void a_corrupt_flag_is_left_alone(void) {
  for (unsigned bit = 8; bit < 32; bit++) {
    const uint8_t flag = bit % 2 ? 0x0A : 0x0B;
    rig_power_off(r);
    open_all_flags();
    rig_set_word(r, flag, 1U << bit | (bit % 3 ? 0xFF : 0));
    rig_reset(r);
    rig_hold(r, true, 50000);
    CHECK_OPS(flag == 0x0A ? "E0C P0C=0000000D E0E P0E=0000000F E0B " RESTORE_2
                           : "E08 P08=00000009 E0A " RESTORE_2);
    EXPECT(r, CSC1, "90 00");
    EXPECT(r, FIRST_WORD, "65 81");
    EXPECT(r, SECOND_WORD, "65 81");
    EXPECT(r, CSC2, "90 00");
    EXPECT(r, UPDATE("24", "01 00 00 00"), "90 00");
  }
}

static void flags_mean_nothing_to_the_issuer_until_it_emulates(void) {
  open_all_flags();
  rig_set_word(r, 0x04, 0x40000000);
  rig_reset(r);
  CHECK_OPS("");
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("0D", "0D 00 00 00"), "90 00");
  CHECK_OPS("E0D P0D=0000000D ");
  EXPECT(r, EMULATE, "90 00");
  CHECK_OPS(RESTORE_1 RESTORE_2);
  CHECK_EQ(r->op_cycles[0] - r->sent_cycle, 4400);
  CHECK_EQ(r->reply_cycle - r->op_cycles[15], 4096 + 64);
}

static void a_cut_tears_from_the_first_cycle_to_the_last(void) {
  // The erase starts at 0 and ends at 4096. A cut at cycle n comes before edge n.
  static const uint32_t cuts[][2] = {{0, 0xFFFF}, {1, 0xF0F0}, {4096, 0xF0F0}, {4097, 0}};
  for (size_t i = 0; i < 8; i++) {
    rig_set_word(r, 0x10, 0xFFFF);
    set_tear((memo_tear){.by_mask = true, .mask = 0x0F0F0F0F});
    log_in();
    rig_idle_until(r, start_command(UPDATE("10", "00 00 00 00")) + cuts[i / 2][0]);
    r->contacts.rst = i % 2 == 0;
    r->contacts.vcc_mv = i % 2 == 0 ? 0 : 5000;
    rig_drive(r);
    CHECK_EQ(rig_word(r, 0x10), cuts[i / 2][1]);
    CHECK_EQ(r->dut.pair.rtl.eeprom.words[0x10], cuts[i / 2][1]);
  }
}

static void a_seed_picks_a_subset_of_the_changes(void) {
  uint32_t torn[3];
  for (size_t i = 0; i < 3; i++) {
    set_tear((memo_tear){.seed = i % 2});
    log_in();
    cut_at(start_command(UPDATE("10", "FF FF FF 00")) + 4160 + 100);
    torn[i] = rig_word(r, 0x10);
    CHECK(torn[i] != 0 && torn[i] < 0x00FFFFFF);
    CHECK_EQ(r->dut.pair.rtl.eeprom.words[0x10], torn[i]);
  }
  CHECK(torn[0] == torn[2] && torn[0] != torn[1]);
}

static void check_restored_after_two_more_cuts(unsigned first, unsigned second) {
  const unsigned ops[] = {first, second};
  for (size_t i = 0; i < 2; i++) {
    rig_release_reset(r);
    cut_at(r->reset_cycle + 1024 + ops[i] * 4160 + 100);
  }
  rig_release_reset(r);
  cut_at(r->reset_cycle + 40000);
  const bool is_old = rig_word(r, 0x0C) == 0xA1 && rig_word(r, 0x0E) == 0xA2;
  const bool is_new = rig_word(r, 0x0C) == 5 && rig_word(r, 0x0E) == 6;
  CHECK(is_old || is_new);
  CHECK(rig_word(r, 0x08) == 8 || (is_old && rig_word(r, 0x08) == 7));
  CHECK(rig_word(r, 0x0A) == 0 && rig_word(r, 0x0B) == 0);
}

static void any_three_cuts_leave_the_old_balance_or_the_new(void) {
  static const memo_tear tears[] = {{.by_mask = true}, {true, UINT32_MAX, 0}, {.seed = 1}};
  static rig_snapshot ready;
  static rig_snapshot torn;
  log_in();
  rig_save(r, &ready);
  for (unsigned i = 0; i < 16 * 3; i++) {
    const unsigned op = i / 3;
    rig_restore(r, &ready);
    set_tear(tears[i % 3]);
    if (op >= 13) {
      EXPECT(r, FIRST_WORD, "90 00");
    }
    cut_at(start_command(op < 13 ? FIRST_WORD : SECOND_WORD) + op % 13 * 4160 + 100);
    rig_save(r, &torn);
    for (unsigned cuts = 0; cuts < 25; cuts++) {
      check_context("cut in operation %u, then %u, tear %u", op, cuts, i % 3);
      rig_restore(r, &torn);
      check_restored_after_two_more_cuts(cuts / 5, cuts % 5);
    }
  }
  memo_dut_snapshot_free(&ready.dut);
  memo_dut_snapshot_free(&torn.dut);
}

static void hazard_a_cut_write_of_an_unguarded_word(void) {
  rig_set_word(r, 0x04, 0x40000000);
  rig_set_word(r, 0x05, 0xFF000000);
  const char *const writes[] = {UPDATE("05", "01 00 00 FF"), UPDATE("38", "01 02 03 04"),
                                UPDATE("04", "00 00 00 80")};
  for (size_t i = 0; i < 3; i++) {
    rig_reset(r);
    EXPECT(r, CSC0, "90 00");
    CHECK(i < 1 || rig_word(r, 0x05) == 0);  // the most permissive conditions
    if (i == 2) {
      EXPECT(r, UPDATE("38", "01 02 03 04"), "69 82");  // the code is dead
    }
    cut_at(start_command(writes[i]) + 4096 + 10);
  }
  rig_reset(r);
  EXPECT(r, READ("00"), "65 81");
}

static void hazard_a_cut_correct_presentation(void) {
  rig_set_word(r, 0x39, 0xE0000000);
  set_tear((memo_tear){.by_mask = true, .mask = 0xA0000000});
  rig_reset(r);
  cut_at(start_command(CSC1) + 4160 + 10);
  CHECK_EQ(rig_word(r, 0x39), 0x50000000);
  rig_set_word(r, 0x39, 0xE0000000);
  rig_reset(r);
  cut_at(start_command(CSC1) + 4096 + 10);
  rig_reset(r);
  EXPECT(r, CSC1, "69 82");
}

static void hazard_a_flag_left_open_in_emulation(void) {
  rig_set_word(r, 0x04, 0x40000000);
  log_in();
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, EMULATE, "90 00");
  EXPECT(r, FIRST_WORD, "90 00");
  rig_reset(r);
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("0C", "64 00 00 00"), "90 00");
  EXPECT(r, UPDATE("04", "00 00 00 80"), "90 00");
  rig_reset(r);
  EXPECT(r, READ("0C"), "A1 00 00 00 90 00");
}

#define RUN_ON_USER_CARD(test) (open_user_card(), RUN(test), rig_close(r))

int main(void) {
  RUN_ON_USER_CARD(an_update_follows_the_ruled_order);
  RUN_ON_USER_CARD(the_balances_are_independent);
  RUN_ON_USER_CARD(the_ctc_stops_at_its_limit_and_keeps_bit_31);
  RUN_ON_USER_CARD(the_restore_runs_beside_the_atr_and_a_header_waits);
  RUN_ON_USER_CARD(a_mute_card_ends_its_restore);
  RUN_ON_USER_CARD(a_corrupt_flag_is_left_alone);
  RUN_ON_USER_CARD(flags_mean_nothing_to_the_issuer_until_it_emulates);
  RUN_ON_USER_CARD(a_cut_tears_from_the_first_cycle_to_the_last);
  RUN_ON_USER_CARD(a_seed_picks_a_subset_of_the_changes);
  RUN_ON_USER_CARD(any_three_cuts_leave_the_old_balance_or_the_new);
  RUN_ON_USER_CARD(hazard_a_cut_write_of_an_unguarded_word);
  RUN_ON_USER_CARD(hazard_a_cut_correct_presentation);
  RUN_ON_USER_CARD(hazard_a_flag_left_open_in_emulation);
  return check_verdict();
}
