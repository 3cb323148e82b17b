// The command rules of docs/reference/chip.md, on model and RTL in lockstep.
#include <string.h>

#include "rig.h"

#define WRONG(p2) VERIFY(p2, "01 02 03 04")

static rig bench;
static rig *const r = &bench;

static void restart_with(uint8_t address, uint32_t word) {
  rig_power_off(r);
  rig_set_word(r, address, word);
  rig_reset(r);
}

static void the_sample_card_is_the_manuals(void) {
  for (uint8_t address = 0; address < 0x40; address++) {
    static const uint32_t words[0x40] = {[0x00] = 0xFFFFFFAA,
                                         [0x04] = 0x40000000,
                                         [0x06] = 0xAAAAAAAA,
                                         [0x38] = 0x11111111,
                                         [0x3A] = 0x22222222};
    CHECK_EQ(rig_word(r, address), words[address]);
  }
  EXPECT(r, READ("00"), "AA FF FF FF 90 00");
  EXPECT(r, "FF BE 77 00 04", "AA FF FF FF 90 00");  // FF starts no PPS; CLA and P1 are free
}

static void every_other_ins_is_unknown(void) {
  for (unsigned ins = 0; ins < 256; ins++) {
    uint8_t response[6];
    const uint8_t header[] = {0x80, (uint8_t)ins, 0x00, 0x40, 0x05};
    const bool known = ins == 0x20 || ins == 0x40 || ins == 0xBE || ins == 0xDE;
    CHECK_BYTES(response, rig_exchange(r, header, 5, response), known ? "67 00" : "6D 00");
  }
}

static void p2_and_p3_take_only_their_values(void) {
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, RAPID, "90 00");
  for (unsigned value = 0; value < 256; value++) {
    uint8_t response[6];
    const uint8_t by_p3[] = {0x80, 0xBE, 0x00, 0x00, (uint8_t)value};
    CHECK_BYTES(response, rig_exchange(r, by_p3, 5, response),
                value == 4 ? "AA FF FF FF 90 00" : "67 00");
    for (const char *ins = "\xBE\xDE\x20"; *ins != '\0'; ins++) {
      const uint8_t by_p2[] = {0x80, (uint8_t)*ins, 0x00, (uint8_t)value, 0x04};
      const bool is_code = value == 0x07 || (value >= 0x39 && value <= 0x3B);
      if (*ins == 0x20 ? !is_code : value > 0x3F) {
        CHECK_BYTES(response, rig_exchange(r, by_p2, 5, response), "6B 00");
      }
    }
  }
}

static void checks_run_in_order(void) {
  EXPECT(r, "80 DE 00 40 05", "67 00");
  EXPECT(r, "80 DE 00 40 04", "6B 00");
  EXPECT(r, "80 DE 00 10 04", "69 82");
  CHECK_EQ(r->reply_cycle - r->sent_cycle, 5952);
  rig_set_word(r, 0x08, 0x7FFFFFFF);
  rig_set_word(r, 0x0A, 0x00000100);
  restart_with(0x04, USER_MODE);
  EXPECT(r, "80 DE 00 0E 04", "69 82");  // rights before the corrupt flag
  EXPECT(r, CSC1, "90 00");
  EXPECT(r, "80 DE 00 0E 04", "65 81");  // the corrupt flag before word order
  restart_with(0x0A, 0);
  EXPECT(r, CSC1, "90 00");
  EXPECT(r, "80 DE 00 0E 04", "69 82");  // word order before the CTC's limit
  EXPECT(r, "80 DE 00 0C 04", "65 81");
}

static void a_blocked_card_sends_its_atr_and_does_nothing(void) {
  for (uint32_t mode = 0; mode < 4; mode += 3) {
    restart_with(0x04, mode << 30);
    EXPECT(r, "80 CA 00 00 04", "6D 00");
    EXPECT(r, "80 BE 00 40 05", "65 81");
    EXPECT(r, CSC0, "65 81");
    EXPECT(r, RAPID, "65 81");
  }
}

static void an_update_erases_then_programs_even_if_nothing_changes(void) {
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("10", "78 56 34 12"), "90 00");
  CHECK(strcmp(r->ops, "E10 P10=12345678 ") == 0);
  EXPECT(r, READ("10"), "78 56 34 12 90 00");
  EXPECT(r, UPDATE("11", "00 00 00 00"), "90 00");
  CHECK(strcmp(r->ops, "E11 P11=00000000 ") == 0);
}

static void mode_and_access_bits_take_effect_at_reset(void) {
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("05", "00 00 00 20"), "90 00");
  EXPECT(r, UPDATE("04", "00 00 00 80"), "90 00");
  EXPECT(r, READ("06"), "AA AA AA AA 90 00");
  EXPECT(r, EMULATE, "90 00");
  EXPECT(r, READ("10"), "00 00 00 00 90 00");  // emulation too has the bits of the last reset
  rig_reset(r);
  EXPECT(r, READ("10"), "69 82");
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("04", "00 00 00 40"), "69 82");
  EXPECT(r, UPDATE("05", "00 00 00 00"), "90 00");
  EXPECT(r, READ("10"), "69 82");
}

static void rights_are_independent_and_a_wrong_code_withdraws_its_own(void) {
  EXPECT(r, CSC1, "90 00");
  EXPECT(r, CSC2, "90 00");
  EXPECT(r, READ("06"), "69 82");
  EXPECT(r, WRONG("39"), "63 00");
  EXPECT(r, READ("38"), "69 82");
  EXPECT(r, READ("3A"), "22 22 22 22 90 00");
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, UPDATE("06", "01 02 03 05"), "90 00");
  EXPECT(r, READ("06"), "01 02 03 05 90 00");  // a changed code stays presented
}

static void four_wrong_presentations_block_a_code(void) {
  static const char *const counts[] = {"00 00 00 80 90 00", "00 00 00 C0 90 00",
                                       "00 00 00 E0 90 00", "00 00 00 F0 90 00"};
  for (int i = 0; i < 3; i++) {
    EXPECT(r, WRONG("3B"), "63 00");
  }
  EXPECT(r, CSC2, "90 00");
  CHECK(strcmp(r->ops, "P3B=10000000 E3B ") == 0);
  for (int i = 0; i < 4; i++) {
    EXPECT(r, WRONG("3B"), "63 00");
    EXPECT(r, READ("3B"), counts[i]);
  }
  EXPECT(r, CSC2, "69 82");
  CHECK_EQ(r->op_count, 0);
}

static void the_highest_clear_counter_bit_is_programmed(void) {
  for (uint32_t bits = 0; bits < 15; bits++) {
    const uint32_t next = !(bits & 8) ? 8 : !(bits & 4) ? 4 : !(bits & 2) ? 2 : 1;
    restart_with(0x07, bits << 28 | 0x123);
    EXPECT(r, WRONG("07"), "63 00");
    CHECK_EQ(rig_word(r, 0x07), (bits | next) << 28 | 0x123);
  }
}

static void an_attempt_that_does_not_take_is_not_compared(void) {
  EXPECT(r, CSC1, "90 00");
  MEMO_DUT_SET_EEPROM(&r->dut, stuck[0x39], 0x80000000);
  MEMO_DUT_SET_EEPROM(&r->dut, stuck[0x07], 0x80000000);
  EXPECT(r, CSC0, "65 81");
  CHECK(strcmp(r->ops, "P07=80000000 ") == 0);
  EXPECT(r, READ("06"), "69 82");
  EXPECT(r, WRONG("39"), "65 81");
  EXPECT(r, READ("38"), "11 11 11 11 90 00");
}

static void timing_does_not_tell_how_many_bits_match(void) {
  static rig_snapshot ready;
  rig_save(r, &ready);
  for (unsigned bit = 0; bit <= 32; bit++) {
    uint8_t command[] = {0x00, 0x20, 0x00, 0x07, 0x04, 0xAA, 0xAA, 0xAA, 0xAA, 0};
    uint8_t response[6];
    command[5 + bit / 8] ^= (uint8_t)(1 << bit % 8);
    rig_restore(r, &ready);
    CHECK_BYTES(response, rig_exchange(r, command, 9, response), bit < 32 ? "63 00" : "90 00");
    CHECK_EQ(r->op_cycles[0] - r->sent_cycle, 4400);
    CHECK_EQ(r->reply_cycle - r->op_cycles[0], (bit < 32 ? 1 : 2) * (4096 + 64));
  }
  memo_dut_snapshot_free(&ready.dut);
}

static void a_forbidden_value_kills_a_code(void) {
  static const char *const values[] = {"00 00 00 00", "00 00 00 80", "FF FF FF 7F", "FF FF FF FF"};
  for (int i = 0; i < 4; i++) {
    char command[40];
    rig_set_word(r, 0x39, 0);
    restart_with(0x38, 0x11111111);
    EXPECT(r, CSC0, "90 00");
    snprintf(command, sizeof command, UPDATE("38", "%s"), values[i]);
    EXPECT(r, command, "90 00");
    snprintf(command, sizeof command, VERIFY("39", "%s"), values[i]);
    EXPECT(r, command, "63 00");
    CHECK_EQ(rig_word(r, 0x39), 0x80000000);
    EXPECT(r, UPDATE("38", "11 11 11 11"), "69 82");
  }
}

static void emulation_keeps_codes_and_speed_until_reset(void) {
  EXPECT(r, EMULATE, "69 82");
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, CSC1, "90 00");
  EXPECT(r, RAPID, "90 00");
  EXPECT(r, VERIFY("3A", "12 34 56 78"), "90 00");
  CHECK_EQ(r->reply_cycle - r->sent_cycle, 128);
  EXPECT(r, UPDATE("10", "01 00 00 00"), "90 00");
  EXPECT(r, READ("06"), "69 82");
  EXPECT(r, EMULATE, "6B 00");
  EXPECT(r, "80 40 00 3B 05", "6D 00");
  rig_reset(r);
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, READ("06"), "AA AA AA AA 90 00");
}

static void rapid_mode_is_for_the_issuer(void) {
  EXPECT(r, RAPID, "69 82");
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, "80 40 00 3B 00", "67 00");
  EXPECT(r, "80 40 00 C5 04", "90 00");
  EXPECT(r, RAPID, "90 00");
  CHECK_EQ(r->reply_cycle - r->sent_cycle, 128);
  restart_with(0x04, USER_MODE);
  EXPECT(r, CSC0, "90 00");
  EXPECT(r, RAPID, "6D 00");
  EXPECT(r, EMULATE, "6B 00");
}

#define RUN_ON_SAMPLE_CARD(test) (rig_open(r, SIM_BOTH), rig_reset(r), RUN(test), rig_close(r))

int main(void) {
  RUN_ON_SAMPLE_CARD(the_sample_card_is_the_manuals);
  RUN_ON_SAMPLE_CARD(every_other_ins_is_unknown);
  RUN_ON_SAMPLE_CARD(p2_and_p3_take_only_their_values);
  RUN_ON_SAMPLE_CARD(checks_run_in_order);
  RUN_ON_SAMPLE_CARD(a_blocked_card_sends_its_atr_and_does_nothing);
  RUN_ON_SAMPLE_CARD(an_update_erases_then_programs_even_if_nothing_changes);
  RUN_ON_SAMPLE_CARD(mode_and_access_bits_take_effect_at_reset);
  RUN_ON_SAMPLE_CARD(rights_are_independent_and_a_wrong_code_withdraws_its_own);
  RUN_ON_SAMPLE_CARD(four_wrong_presentations_block_a_code);
  RUN_ON_SAMPLE_CARD(the_highest_clear_counter_bit_is_programmed);
  RUN_ON_SAMPLE_CARD(an_attempt_that_does_not_take_is_not_compared);
  RUN_ON_SAMPLE_CARD(timing_does_not_tell_how_many_bits_match);
  RUN_ON_SAMPLE_CARD(a_forbidden_value_kills_a_code);
  RUN_ON_SAMPLE_CARD(emulation_keeps_codes_and_speed_until_reset);
  RUN_ON_SAMPLE_CARD(rapid_mode_is_for_the_issuer);
  return check_verdict();
}
