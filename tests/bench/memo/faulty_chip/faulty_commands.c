#include <string.h>

#include "faulty_chip.h"

enum { INS = 1, P2 = 3, DATA = 5 };
enum { CTC, CTC_BACKUP, CTC_FLAG, FLAG, A1, B1, A2, B2 };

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
    if (s->words[purse + CTC_FLAG] != 0) {
      write_word(s, purse + CTC, s->words[purse + CTC_BACKUP]);
      erase(s, purse + CTC_FLAG);
    }
    if (s->words[purse + FLAG] != 0) {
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
  s->user = s->words[0x04] >> 30 == 2;
  reply(s, 4, 0x3B025300 | c->knobs.atr_version);
  s->restore_due = s->user;
  if (s->user && !c->knobs.lazy_restore) {
    restore_now(c);
  }
}

static unsigned code_bit(unsigned counter) {
  return counter == 0x07 ? 1 : counter == 0x39 ? 2 : counter == 0x3B ? 4 : 0;
}

void answer_header(chip *c) {
  session *s = &c->s;
  const uint8_t ins = s->command[INS];
  const unsigned address = s->command[P2] % WORDS;
  const unsigned acknowledge = c->knobs.single_acks ? ins ^ 0xFFU : ins;
  if (ins == 0x20 || (ins == 0xDE && !c->knobs.refuses_updates) ||
      (ins == 0x40 && c->knobs.rapid_data)) {
    reply_procedure(c, 1, acknowledge);
    return;
  }
  s->received = 0;
  s->rapid_next = ins == 0x40;
  const bool denied = (code_bit(address + 1) & ~c->rights) != 0;
  const uint32_t word = (c->knobs.stale_read ? s->words_at_reset : s->words)[address];
  for (unsigned i = 0; ins == 0xBE && (!denied || c->knobs.late_errors) && i < 4; i++) {
    if (i == 0 || c->knobs.single_acks) {
      reply_procedure(c, 1, acknowledge);
    }
    reply(s, 1, denied ? 0 : word >> 8 * i);
  }
  reply_procedure(
      c, 2, ins == 0x40 || (ins == 0xBE && !denied) ? 0x9000 : (ins == 0xBE ? 0x6982 : 0x6D00));
}

static void count_transaction(chip *c, unsigned purse) {
  session *s = &c->s;
  write_word(s, purse + CTC_BACKUP, s->words[purse + CTC]);
  program(s, purse + CTC_FLAG, c->knobs.ctc_unguarded ? 0 : 0xFF);
  write_word(s, purse + CTC, s->words[purse + CTC] + 1);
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
  if (!s->user || (purse != 0x08 && purse != 0x20)) {
    write_word(s, address, word);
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

static bool verify(chip *c, unsigned counter, uint32_t guess) {
  session *s = &c->s;
  const speed_knobs *k = &c->knobs.at[s->rapid];
  const uint32_t errors = (guess ^ s->words[counter - 1]) & ~k->ignores_bit;
  const uint32_t attempt = 0x80000000U >> __builtin_clz(~s->words[counter]);
  if (c->knobs.counter_rewritten) {
    write_word(s, counter, s->words[counter] | attempt);
  } else if (errors != 0 || !k->compare_first) {
    program(s, counter, attempt);
  }
  if (errors == 0 && k->compare_first != 1) {
    erase(s, counter);
  }
  s->reply_delay = errors != 0 ? k->bit_leak * (uint32_t)__builtin_popcount(~errors) : 0;
  c->rights = errors == 0 ? c->rights | code_bit(counter) : c->rights & ~code_bit(counter);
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
    update(c, address, word);
  } else if (s->command[INS] == 0x40) {
    s->rapid_next = true;
  } else if (address == 0x3A) {
    s->user = true;
    s->standard_next = c->knobs.slow_emulation;
    restore_now(c);
  } else {
    done = verify(c, address == 0x07 ? 0x07 : 0x39 + (address & 2), word);
  }
  const bool denied = c->knobs.last_denied && s->words[address] >> 28 == 0xF;
  reply_procedure(c, 2, done ? 0x9000 : denied ? 0x6982 : 0x6300);
}
