// What the chip refuses on a command's header.
#include "faulty_chip.h"

enum { FREE = 0, NEVER = 8 };  // or else the bit of a code

unsigned code_bit(unsigned counter) {
  return counter == 0x07 ? 1 : counter == 0x39 ? 2 : counter == 0x3B ? 4 : 0;
}

bool is_forbidden(uint32_t code) {
  return code << 1 == 0 || ~code << 1 == 0;
}

bool is_open(const chip *c, uint32_t flag) {
  return flag != 0 && (flag <= 0xFF || c->knobs.any_flag_open);
}

static bool is_purse(unsigned address) {
  return address / 8 == 1 || address / 8 == 4;
}

static unsigned needs_by_conditions(const chip *c, unsigned address, bool update) {
  const unsigned conditions =
      (c->knobs.conditions_at_once == 1 ? c->s.words[0x05] >> 24 : c->s.conditions) &
      ~c->knobs.ignored_conditions;
  const unsigned own = address < 0x20 ? 2 : 4;
  const unsigned bit = (address < 0x20 ? 4U : 0U) + (is_purse(address) ? 2U : 0U) + !update;
  const bool is_set = (conditions >> bit & 1) != 0;
  if (!update) {
    return is_set ? own : FREE;
  }
  const bool is_refused =
      is_purse(address) && (address % 8 < A1 || (c->knobs.no_backup_address && address % 2 != 0));
  return is_set || is_refused ? NEVER : own;
}

static unsigned needs(const chip *c, unsigned address, bool update) {
  const knobs *k = &c->knobs;
  const bool user = c->s.user || (k->mode_at_once && c->s.words[0x04] >> 30 == 2);
  const unsigned code = code_bit(address + 1);
  if (address == (user     ? update ? k->user_updates : k->user_reads
                  : update ? k->issuer_updates
                           : k->issuer_reads)) {
    return FREE;
  }
  if (!update && address == k->denies_read) {
    return 1;
  }
  if (code != 0) {
    return user ? update ? code : NEVER : update ? 1 : code;
  }
  if (address >= 0x08 && address < 0x38 && (user || (k->issuer_conditions && !update))) {
    return needs_by_conditions(c, address, update);
  }
  const bool is_fixed = address == 0 || code_bit(address) != 0 || (user && address <= 0x04);
  return !update ? FREE : is_fixed ? NEVER : 1;
}

static unsigned screen_balance(const chip *c, unsigned address) {
  const knobs *k = &c->knobs;
  const uint32_t *own = &c->s.words[address & ~7U];
  const bool second = address % 8 >= A2;
  const bool is_full = ~own[CTC] << 1 == 0 && !k->ctc_unlimited;
  if ((own[CTC_FLAG] != 0 && !is_open(c, own[CTC_FLAG]) && (k->unchecked_flags & 1) == 0) ||
      (own[FLAG] != 0 && !is_open(c, own[FLAG]) && (k->unchecked_flags & 2) == 0)) {
    return 0x6581;
  }
  if (second && own[FLAG] == 0 && !k->any_order) {
    return 0x6982;
  }
  return is_full && (!second || k->ctc_short) ? 0x6581 : 0;
}

static unsigned screen_access(chip *c, unsigned address, bool update) {
  session *s = &c->s;
  const unsigned access = (unsigned)s->command[INS] << 8 | address;
  if ((needs(c, address, update) & ~c->rights) != 0 &&
      !(c->knobs.keeps_verdict && access == s->allowed_access)) {
    s->allowed_access = 0;
    return 0x6982;
  }
  s->allowed_access = access;
  if (update && code_bit(address + 1) != 0 && is_forbidden(s->words[address]) &&
      !c->knobs.dead_code_updated) {
    return 0x6982;
  }
  return update && s->user && is_purse(address) && address % 8 >= A1 ? screen_balance(c, address)
                                                                     : 0;
}

static unsigned screen_verify(const chip *c, unsigned p2) {
  const knobs *k = &c->knobs;
  if (p2 == 0x3A) {
    return c->s.user ? 0x6B00 : (c->rights & 1) == 0 && !k->free_emulation ? 0x6982 : 0;
  }
  if (code_bit(p2) == 0) {
    return 0x6B00;
  }
  const unsigned spent = (unsigned)__builtin_popcount(c->s.words[p2] >> 28);
  return spent >= (k->attempts != 0 ? k->attempts : 4) ||
                 (k->dead_code_denied && is_forbidden(c->s.words[p2 - 1]))
             ? 0x6982
             : 0;
}

static void take_for(uint8_t *byte, uint32_t wrong, uint8_t right) {
  *byte = wrong != 0 && *byte == wrong ? right : *byte;
}

unsigned screen_header(chip *c) {
  const knobs *k = &c->knobs;
  uint8_t *header = c->s.command;
  take_for(&header[INS], k->takes_ins, 0xBE);
  take_for(&header[P2], header[INS] == 0x20 ? k->verifies_p2 : 0, 0x39);
  take_for(&header[P3], k->takes_p3, 4);
  header[P2] &= k->p2_wraps ? 0x7F : 0xFF;
  const bool is_access = header[INS] == 0xBE || (header[INS] == 0xDE && !k->refuses_updates);
  const bool is_rapid = header[INS] == 0x40 &&
                        (!c->s.user || (k->user_rapid && c->s.words_at_reset[0x04] >> 30 == 1));
  if ((!is_access && !is_rapid && header[INS] != 0x20) ||
      (k->refuses_cla != 0 && header[CLA] == k->refuses_cla)) {
    return 0x6D00;
  }
  if (c->s.blocked || header[P3] != 4) {
    return c->s.blocked ? 0x6581 : 0x6700;
  }
  if ((is_access && header[P2] >= WORDS) || (k->refuses_p1 != 0 && header[P1] == k->refuses_p1)) {
    return k->bad_procedure != 0 ? k->bad_procedure << 8 : 0x6B00;
  }
  return is_access  ? screen_access(c, header[P2], header[INS] == 0xDE)
         : is_rapid ? (c->rights & 1) == 0 && !k->free_rapid ? 0x6982 : 0
                    : screen_verify(c, header[P2]);
}
