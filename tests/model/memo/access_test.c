// Every address, mode, set of presented codes and access condition against the manual's Table 2.
#include "rig.h"

typedef enum need { FREE, NEVER, C0, C1, C2 } need;
typedef enum life { ISSUER, USER, EMULATED, BLOCKED_00, BLOCKED_11, LIVES } life;

// The access byte, from its most significant bit.
enum { RB1 = 0x80, UB1 = 0x40, RU1 = 0x20, UU1 = 0x10, RB2 = 8, UB2 = 4, RU2 = 2, UU2 = 1 };

// In user mode a set `read_bit` turns FREE into `guard`, and a set `update_bit` gives NEVER.
// The table's "Automatic" is NEVER for an Update, and so is a balance's flag, by the Update
// command.
typedef struct row {
  unsigned last;
  need issuer_read, issuer_update, user_read, user_update, guard;
  unsigned read_bit, update_bit;
} row;

static const row TABLE_2[] = {
    {0x00, FREE, NEVER, FREE, NEVER, FREE, 0, 0},  // manufacturer
    {0x04, FREE, C0, FREE, NEVER, FREE, 0, 0},     // issuer
    {0x05, FREE, C0, FREE, C0, FREE, 0, 0},        // access conditions, protected
    {0x06, C0, C0, NEVER, C0, FREE, 0, 0},         // CSC 0
    {0x07, FREE, NEVER, FREE, NEVER, FREE, 0, 0},  // its counter
    {0x0A, FREE, C0, FREE, NEVER, C1, RB1, 0},     // CTC 1
    {0x0B, FREE, C0, FREE, NEVER, C1, RB1, 0},     // balance 1's flag
    {0x0F, FREE, C0, FREE, C1, C1, RB1, UB1},      // balance 1
    {0x1F, FREE, C0, FREE, C1, C1, RU1, UU1},      // user area 1
    {0x22, FREE, C0, FREE, NEVER, C2, RB2, 0},     // CTC 2
    {0x23, FREE, C0, FREE, NEVER, C2, RB2, 0},     // balance 2's flag
    {0x27, FREE, C0, FREE, C2, C2, RB2, UB2},      // balance 2
    {0x37, FREE, C0, FREE, C2, C2, RU2, UU2},      // user area 2
    {0x38, C1, C0, NEVER, C1, FREE, 0, 0},         // CSC 1
    {0x39, FREE, NEVER, FREE, NEVER, FREE, 0, 0},  // its counter
    {0x3A, C2, C0, NEVER, C2, FREE, 0, 0},         // CSC 2
    {0x3B, FREE, NEVER, FREE, NEVER, FREE, 0, 0},  // its counter
    {0x3F, FREE, C0, FREE, C0, FREE, 0, 0},        // protected
};

typedef struct setting {
  life life;
  unsigned access;
  unsigned codes;  // bit n: CSC n is presented
} setting;

static rig bench;
static rig *const r = &bench;
static rig_snapshot ready;

static unsigned expected_status(setting s, bool update, unsigned address) {
  if (s.life >= BLOCKED_00) {
    return 0x6581;
  }
  const row *t = TABLE_2;
  while (address > t->last) {
    t++;
  }
  need needed = update ? t->issuer_update : t->issuer_read;
  if (s.life != ISSUER && update) {
    needed = s.access & t->update_bit ? NEVER : t->user_update;
  } else if (s.life != ISSUER) {
    needed = s.access & t->read_bit ? t->guard : t->user_read;
  }
  return needed == FREE || (needed >= C0 && s.codes >> (needed - C0) & 1) ? 0x9000 : 0x6982;
}

// Both balances are opened wherever they may be, so that word order does not hide a right.
static void present_codes(setting s) {
  static const char *const presentations[] = {CSC0, CSC1, CSC2};
  if (s.life != USER) {
    EXPECT(r, CSC0, "90 00");
    EXPECT(r, RAPID, "90 00");
  }
  if (s.life == EMULATED) {
    EXPECT(r, EMULATE, "90 00");
  }
  for (unsigned code = 0; code < 3; code++) {
    if (s.codes >> code & 1) {
      EXPECT(r, presentations[code], "90 00");
    }
  }
  if (s.life != USER && (s.codes & 1) == 0) {
    EXPECT(r, VERIFY("07", "01 02 03 04"), "63 00");
  }
  if (expected_status(s, true, 0x0C) == 0x9000) {
    EXPECT(r, UPDATE("0C", "01 00 00 00"), "90 00");
  }
  if (expected_status(s, true, 0x24) == 0x9000) {
    EXPECT(r, UPDATE("24", "02 00 00 00"), "90 00");
  }
}

static void check_command(setting s, bool update, uint8_t address) {
  const uint8_t command[] = {0x80, update ? 0xDE : 0xBE, 0, address, 4, 0x78, 0x56, 0x34, 0x12};
  uint8_t response[6] = {0};
  rig_restore(r, &ready);
  const uint32_t word = rig_word(r, address);
  const size_t length = rig_exchange(r, command, update ? 9 : 5, response);
  const unsigned status = length >= 2 ? response[length - 2] << 8 | response[length - 1] : 0;
  const unsigned expected = expected_status(s, update, address);
  if (status != expected) {
    check_context("life %d, access %02X, codes %u, INS %02X, word %02X", s.life, s.access, s.codes,
                  command[1], address);
  }
  CHECK_EQ(status, expected);
  if (expected != 0x9000) {
    CHECK(length == 2 && r->op_count == 0);
  } else if (update) {
    const bool backup = address == 0x0D || address == 0x0F || address == 0x25 || address == 0x27;
    CHECK_EQ(rig_word(r, (uint8_t)(address - (backup && s.life != ISSUER))), 0x12345678);
  } else {
    CHECK_EQ(response[0] | response[1] << 8 | response[2] << 16 | (uint32_t)response[3] << 24,
             word);
  }
}

static void check_setting(dut_sim sim, setting s) {
  static const uint32_t mode_words[] = {0x40000000, 0x80000000, 0x40000000, 0, 0xC0000000};
  rig_open(r, sim);
  MEMO_DUT_SET_EEPROM(&r->dut, duration_cycles, 16);
  for (uint8_t address = 0x10; address < 0x20; address++) {
    rig_set_word(r, address, 0xC0DE0000U + address);
    rig_set_word(r, address + 0x18, 0xDA7A0000U + address);
  }
  rig_set_word(r, 0x04, mode_words[s.life]);
  rig_set_word(r, 0x05, s.access << 24);
  rig_reset(r);
  if (s.life < BLOCKED_00) {
    present_codes(s);
  }
  rig_clear_logs(r);
  rig_save(r, &ready);
  for (uint8_t address = 0; address < 0x40; address++) {
    check_command(s, false, address);
    check_command(s, true, address);
  }
  rig_close(r);
}

// Lockstep takes each access bit alone and with all others; the model alone takes every byte.
int main(void) {
  for (setting s = {0}; s.life < LIVES; s.life++) {
    for (s.access = 0; s.access < 256; s.access++) {
      const bool in_lockstep = s.life < BLOCKED_00
                                   ? __builtin_popcount(s.access) <= 1 || s.access == 0xFF
                                   : s.access == 0;
      for (s.codes = 0; s.codes < (s.life < BLOCKED_00 ? 8 : 1); s.codes++) {
        check_setting(in_lockstep ? SIM_BOTH : SIM_MODEL, s);
      }
    }
  }
  memo_dut_snapshot_free(&ready.dut);
  return check_verdict();
}
