#include <string.h>

#include "faulty_chip.h"

static void erase(session *s, unsigned address) {
  s->plan[s->planned++] = (operation){false, (uint8_t)address, 0};
  s->words[address] = 0;
}

static void program(session *s, unsigned address, uint32_t bits) {
  s->plan[s->planned++] = (operation){true, (uint8_t)address, bits};
  s->words[address] |= bits;
}

static void write_word(session *s, unsigned address, uint32_t word) {
  erase(s, address);
  program(s, address, word);
}

static void reply(session *s, unsigned count, uint64_t bytes) {
  while (count-- > 0) {
    s->reply[s->reply_length++] = (uint8_t)(bytes >> 8 * count);
  }
}

static void restore_balance(chip *c, unsigned purse) {
  session *s = &c->s;
  if (c->knobs.flag_closed_first) {
    erase(s, purse + FLAG);
  }
  write_word(s, purse + A1, s->words[purse + B1]);
  write_word(s, purse + A2, s->words[purse + B2]);
  if (c->knobs.ctc_undone) {
    write_word(s, purse + CTC, s->words[purse + CTC_BACKUP]);
  }
  if (c->knobs.scratch_word) {
    program(s, c->knobs.scratch_word, 1);
  }
  if (!c->knobs.flag_closed_first && !c->knobs.flag_left_open) {
    erase(s, purse + FLAG);
  }
}

static void reply_procedure(chip *c, unsigned count, unsigned bytes) {
  for (unsigned i = 0; i < c->knobs.null_bytes; i++) {
    reply(&c->s, 1, 0x60);
  }
  reply(&c->s, count, bytes);
}

void restore_now(chip *c) {
  session *s = &c->s;
  s->restore_due = false;
  s->rest = c->knobs.at[s->rapid].restore_rest;
  for (unsigned purse = 0x08; purse <= 0x20; purse += 0x18) {
    if (c->knobs.backup_lost && (s->words[purse + CTC_FLAG] | s->words[purse + FLAG]) == 0) {
      write_word(s, purse + B2, s->words[purse + A2]);
    }
    if (is_open(c, s->words[purse + CTC_FLAG])) {
      write_word(s, purse + CTC, s->words[purse + CTC_BACKUP]);
      erase(s, purse + CTC_FLAG);
    }
    if (is_open(c, s->words[purse + FLAG])) {
      restore_balance(c, purse);
      if (c->knobs.one_restore) {
        return;
      }
    }
  }
}

void answer_reset(chip *c) {
  session *s = &c->s;
  memcpy(s->words_at_reset, s->words, sizeof s->words);
  const knobs *k = &c->knobs;
  const unsigned mode = s->words[0x04] >> 30;
  s->user = (mode == 2 && (c->woke_cold || c->was_user || !k->mode_needs_cold)) ||
            (k->emulation_stays && c->was_user && !c->woke_cold);
  s->blocked = mode == 0 || (mode == 3 && !k->blocked_works);
  s->conditions = (uint8_t)(s->words[0x05] >> 24);
  c->was_user = s->user;
  reply(s, 3, 0x3B0200 | (k->atr_chip != 0 ? k->atr_chip : 0x53));
  reply(s, 1, k->atr_version + k->version_varies * mode);
  s->restore_due = (s->user || k->issuer_restores) && (c->woke_cold || !k->no_warm_restore);
  if (s->restore_due && !k->lazy_restore) {
    restore_now(c);
  }
}

static uint32_t word_to_send(const chip *c, unsigned address) {
  const bool is_backup = c->s.user && (address / 8 == 1 || address / 8 == 4) && address % 8 > A1;
  const uint32_t word =
      (c->knobs.stale_read
           ? c->s.words_at_reset
           : c->s.words)[is_backup && c->knobs.reads_no_backup ? address & ~1U : address];
  return c->knobs.reads_msb_first ? __builtin_bswap32(word) : word;
}

void answer_header(chip *c) {
  session *s = &c->s;
  // Single acknowledges bring it here for each byte.
  const unsigned error = s->received == 5 ? screen_header(c) : 0;
  const uint8_t ins = s->command[INS];
  const unsigned acknowledge = c->knobs.single_acks ? ins ^ 0xFFU : ins;
  if (error == 0 && ins != 0xBE && (ins != 0x40 || c->knobs.rapid_data)) {
    reply_procedure(c, 1, acknowledge);
    return;
  }
  s->received = 0;
  s->rapid_next = ins == 0x40 && error == 0;
  const bool sends = ins == 0xBE && (error == 0 || (error == 0x6982 && c->knobs.late_errors));
  for (unsigned i = 0; sends && i < 4; i++) {
    if (i == 0 || c->knobs.single_acks) {
      reply_procedure(c, 1, acknowledge);
    }
    reply(s, 1, error != 0 ? 0 : word_to_send(c, s->command[P2]) >> 8 * i);
  }
  reply_procedure(c, 2, error != 0 ? error : 0x9000);
}

static void count_transaction(chip *c, unsigned purse) {
  session *s = &c->s;
  write_word(s, purse + CTC_BACKUP, s->words[purse + CTC]);
  program(s, purse + CTC_FLAG, c->knobs.ctc_unguarded ? 0 : 0xFF);
  write_word(s, purse + CTC, (s->words[purse + CTC] + 1) & UINT32_MAX >> c->knobs.ctc_top_lost);
  if (c->knobs.ctc_backup_new) {
    program(s, purse + CTC_BACKUP, s->words[purse + CTC]);
  }
  erase(s, purse + CTC_FLAG);
}

static void write_first_word(chip *c, unsigned purse, uint32_t word) {
  session *s = &c->s;
  const bool open = s->words[purse + FLAG] != 0;
  if (!c->knobs.ctc_last) {
    count_transaction(c, purse);
  }
  if (!open) {
    write_word(s, purse + B1, s->words[purse + A1]);
    write_word(s, purse + B2, s->words[purse + A2]);
  }
  if (!open && !c->knobs.flag_late) {
    program(s, purse + FLAG, 0xFF);
  }
  write_word(s, purse + A1, word);
  if (!open && c->knobs.flag_late) {
    program(s, purse + FLAG, 0xFF);
  }
}

static void update(chip *c, unsigned address, uint32_t word) {
  session *s = &c->s;
  const unsigned purse = address & ~7U;
  s->reply_waits = !c->knobs.early_answer || purse == 0x08 || purse == 0x20;
  const bool is_balance = (purse == 0x08 || purse == 0x20) && address - purse >= A1;
  if (!s->user && is_balance && address - purse == A1 && c->knobs.issuer_counts) {
    count_transaction(c, purse);
  }
  if (address == 0x00) {  // which the macro guards itself
    return;
  }
  if (!s->user || !is_balance) {
    (c->knobs.no_erase ? program : write_word)(s, address, word);
  } else if (address - purse < A2) {
    write_first_word(c, purse, word);
  } else {
    s->reply_waits = !c->knobs.early_answer;
    write_word(s, purse + A2, word);
    erase(s, purse + FLAG);
    if (c->knobs.ctc_last) {
      count_transaction(c, purse);
    }
  }
}

static uint32_t wrong_bits(const chip *c, unsigned address, uint32_t guess) {
  const knobs *k = &c->knobs;
  const uint32_t errors = (guess ^ c->s.words[address]) & ~k->at[c->s.rapid].ignores_bit;
  const uint32_t folded = errors ^ errors >> 16;
  if (is_forbidden(guess) && !k->forbidden_works) {
    return errors | 1;
  }
  return k->old_code_works && guess == c->s.words_at_reset[address] ? 0
         : k->folds_code                                            ? (folded ^ folded >> 8) & 0xFF
                                                                    : errors;
}

static bool verify(chip *c, unsigned counter, uint32_t guess) {
  session *s = &c->s;
  const speed_knobs *k = &c->knobs.at[s->rapid];
  const uint32_t errors =
      wrong_bits(c, counter - 1, c->knobs.verifies_msb_first ? __builtin_bswap32(guess) : guess);
  const uint32_t attempt = c->knobs.counts_upwards
                               ? 0x10000000U << __builtin_ctz(~s->words[counter] >> 28 | 8)
                               : 0x80000000U >> __builtin_clz(~s->words[counter] | 1);
  if (c->knobs.counter_rewritten) {
    write_word(s, counter, s->words[counter] | attempt);
  } else if (errors != 0 || !k->compare_first) {
    program(s, counter, attempt);
  }
  if (errors == 0 && k->compare_first != 1 && !c->knobs.counter_kept) {
    erase(s, counter);
  } else if (c->knobs.counter_leaks) {
    program(s, counter, s->words[counter - 1] & 0x0FFFFFFF);
  }
  s->reply_delay = errors != 0 ? k->bit_leak * (uint32_t)__builtin_popcount(~errors) : 0;
  c->rights = errors == 0 ? c->rights | code_bit(counter)
                          : c->rights & ~(c->knobs.right_outlives_block ? 0 : code_bit(counter));
  return errors == 0;
}

void answer_data(chip *c) {
  session *s = &c->s;
  const unsigned address = s->command[P2] % WORDS;
  uint32_t word = 0;
  for (unsigned i = 0; i < 4; i++) {
    word |= (uint32_t)s->command[DATA + i] << 8 * i;
  }
  bool done = true;
  s->received = 0;
  s->rest = 64;
  if (s->command[INS] == 0xDE) {
    done = !c->knobs.forbidden_refused || code_bit(address + 1) == 0 || !is_forbidden(word);
    update(c, address,
           !done                        ? s->words[address]
           : c->knobs.updates_msb_first ? __builtin_bswap32(word)
                                        : word);
  } else if (s->command[INS] == 0x40) {
    s->rapid_next = true;
  } else if (address == 0x3A && word == 0 && c->knobs.emulation_tests_data) {
    done = false;
  } else if (address == 0x3A) {
    s->user = c->was_user = true;
    s->conditions = c->knobs.conditions_at_once ? (uint8_t)(s->words[0x05] >> 24) : s->conditions;
    s->standard_next = c->knobs.slow_emulation;
    if (!c->knobs.no_emulated_restore) {
      restore_now(c);
    }
  } else {
    done = verify(c, address == 0x07 ? 0x07 : 0x39 + (address & 2), word);
  }
  const bool denied = c->knobs.last_denied && s->words[address] >> 28 == 0xF;
  reply_procedure(c, 2, done ? 0x9000 : denied ? 0x6982 : 0x6300);
}
