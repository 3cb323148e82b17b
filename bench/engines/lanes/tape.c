#include "memosim/bench/engines/lanes/tape.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

enum { RUNNING = TAPE_VCC | TAPE_RST };

static void *grown(void *items, size_t *capacity, size_t item_size) {
  *capacity = 2 * *capacity + 1024;
  return allocated(realloc(items, *capacity * item_size));
}

static void add_word(tape_recorder *r, memo_eeprom_op word) {
  tape *room = r->storage;
  if (r->word_count == room->word_count) {
    room->words = grown(room->words, &room->word_count, sizeof word);
  }
  room->words[r->word_count++] = word;
}

static inline void add_stretch(tape_recorder *r, unsigned pins, uint64_t steps) {
  if (pins == r->last.pins && (pins & (TAPE_CYCLE | TAPE_REQUEST)) == TAPE_CYCLE &&
      r->new_words == 0 && r->last.steps + steps <= TAPE_MAX_STEPS) {
    r->last.steps = (uint16_t)(r->last.steps + steps);
    return;
  }
  tape *room = r->storage;
  while (steps > 0) {
    const uint16_t part = steps < TAPE_MAX_STEPS ? (uint16_t)steps : TAPE_MAX_STEPS;
    if (r->stretch_count == room->stretch_count) {
      room->stretches = grown(room->stretches, &room->stretch_count, sizeof(tape_stretch));
    }
    room->stretches[r->stretch_count++] = r->last;
    r->last = (tape_stretch){part, (uint8_t)pins, r->new_words};
    r->new_words = 0;
    steps -= part;
  }
}

static void follow_word(tape_recorder *r, uint8_t address) {
  const uint32_t word = r->eeprom->words[address];
  if (r->words[address] != word) {
    r->words[address] = word;
    add_word(r, (memo_eeprom_op){.address = address, .data = word});
    r->new_words++;
  }
}

// While the chip is in reset, a cut or the bench may change any word.
static void follow_all_words(tape_recorder *r) {
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    follow_word(r, (uint8_t)address);
  }
}

static bool io_drive(const void *self) {
  const tape_recorder *r = self;
  return r->inner.ops->io_drive(r->inner.self);
}

static unsigned present_pins(const tape_recorder *r) {
  return r->pins | TAPE_WATCH | (io_drive(r) ? 0U : TAPE_PULL);
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  tape_recorder *r = self;
  const memo_eeprom *eeprom = r->eeprom;
  const unsigned pins = present_pins(r) | TAPE_TICK;
  const uint64_t op_count = eeprom->op_count;
  const uint64_t busy_cycles = eeprom->busy ? eeprom->end_cycle - r->cycles : 0;
  const uint8_t busy_address = eeprom->op.address;
  if ((pins & RUNNING) != RUNNING) {
    follow_all_words(r);
  }
  const uint64_t cycles = r->inner.ops->advance(r->inner.self, max_cycles);
  r->cycles += cycles;
  if (cycles < busy_cycles) {
    add_stretch(r, pins | TAPE_BUSY, cycles);
    return cycles;
  }
  if (busy_cycles != 0) {
    add_stretch(r, pins | TAPE_BUSY, busy_cycles);
    follow_word(r, busy_address);
  }
  const bool requests = eeprom->op_count != op_count;
  add_stretch(r, pins, cycles - busy_cycles - requests);
  if (requests) {
    add_stretch(r, pins | TAPE_REQUEST, 1);
    add_word(r, eeprom->op);
  }
  return cycles;
}

// Vcc and RST act without a clock edge, so the chip's drive is compared before and after each.
static void set_contacts(void *self, const ms_contacts *contacts) {
  tape_recorder *r = self;
  const unsigned pins = (contacts->vcc_mv != 0 ? TAPE_VCC : 0U) | (contacts->rst ? TAPE_RST : 0U) |
                        (contacts->io ? TAPE_IO : 0U);
  const bool acts = ((pins ^ r->pins) & RUNNING) != 0;
  if (acts) {
    add_stretch(r, present_pins(r), 1);
  }
  r->pins = (uint8_t)pins;
  r->inner.ops->set_contacts(r->inner.self, contacts);
  if (acts) {
    follow_all_words(r);
    add_stretch(r, present_pins(r), 1);
  }
}

void tape_record(tape_recorder *r, tape *storage, ms_card model, const memo_eeprom *eeprom) {
  *r = (tape_recorder){storage, .inner = model, .eeprom = eeprom};
  // As rtl_core.cpp starts a chip: a reset, and one clock edge in it.
  r->last = (tape_stretch){1, RUNNING, 0};
  add_stretch(r, TAPE_TICK, 1);
}

ms_card tape_recorder_as_card(tape_recorder *r) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, r};
}

static void *copied(const void *items, size_t size, size_t spare_size) {
  void *copy = allocated(malloc(size + spare_size));
  return size != 0 ? memcpy(copy, items, size) : copy;
}

tape tape_take(const tape_recorder *r) {
  const tape *room = r->storage;
  const tape t = {
      copied(room->stretches, r->stretch_count * sizeof(tape_stretch), 2 * sizeof(tape_stretch)),
      r->stretch_count + 2, copied(room->words, r->word_count * sizeof(memo_eeprom_op), 1),
      r->word_count, r->cycles};
  t.stretches[r->stretch_count] = r->last;
  // The last edge's effect on I/O counts too.
  t.stretches[r->stretch_count + 1] = (tape_stretch){1, (uint8_t)present_pins(r), 0};
  return t;
}

tape tape_copy(const tape *t) {
  return (tape){copied(t->stretches, t->stretch_count * sizeof(tape_stretch), 1), t->stretch_count,
                copied(t->words, t->word_count * sizeof(memo_eeprom_op), 1), t->word_count,
                t->cycles};
}

void tape_free(tape *t) {
  free(t->stretches);
  free(t->words);
  *t = (tape){0};
}

uint64_t tape_spoil(tape *t, uint64_t choice) {
  const uint64_t within = t->cycles != 0 ? choice % t->cycles + 1 : 0;
  uint64_t cycle = 1;
  for (tape_stretch *s = t->stretches; s < t->stretches + t->stretch_count; s++) {
    const uint64_t cycles = (s->pins & TAPE_CYCLE) == TAPE_CYCLE ? s->steps : 0;
    if (cycles != 0 && cycle + cycles > within) {
      s->pins ^= TAPE_PULL;
      return cycle;
    }
    cycle += cycles;
  }
  return 0;
}
