#include "memosim/bench/memo/inside/back_door.h"

#include <string.h>

enum { WORD_BITS = 32, RAPID_CHARACTER_CYCLES = 96, NOISE_CYCLES = 16 };

static unsigned shift_of(const array_layout *layout, unsigned index) {
  const unsigned width_bits = layout->shape.width_bits;
  const unsigned low_bit = index * width_bits % WORD_BITS;
  return layout->high_first ? WORD_BITS - width_bits - low_bit : low_bit;
}

static unsigned place_of(const array_layout *layout, unsigned index) {
  return layout->reversed ? layout->shape.length - 1 - index : index;
}

void array_layout_encode(const array_layout *layout, const uint32_t *words, uint64_t *elements) {
  const unsigned width_bits = layout->shape.width_bits;
  for (unsigned i = 0; i < MEMO_WORDS * WORD_BITS / width_bits; i++) {
    const uint32_t word = words[i * width_bits / WORD_BITS];
    elements[place_of(layout, i)] =
        (layout->inverted ? ~word : word) >> shift_of(layout, i) & ((1ULL << width_bits) - 1);
  }
}

static void read_words(const back_door *door, uint32_t words[MEMO_WORDS]) {
  const array_layout *layout = &door->layout;
  const unsigned parts = WORD_BITS / layout->shape.width_bits;
  uint64_t elements[ARRAY_MOST_ELEMENTS];
  door->rtl->ops->read_array(door->rtl->core, elements);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    words[address] = layout->inverted ? UINT32_MAX : 0;
    for (unsigned part = 0; part < parts; part++) {
      words[address] ^= (uint32_t)elements[place_of(layout, address * parts + part)]
                        << shift_of(layout, part);
    }
  }
}

void back_door_load(back_door *door) {
  const rtl_card *rtl = door->rtl;
  uint64_t elements[ARRAY_MOST_ELEMENTS];
  rtl->ops->read_array(rtl->core, elements);
  array_layout_encode(&door->layout, rtl->eeprom.words, elements);
  rtl->ops->write_array(rtl->core, elements);
  memcpy(door->held, rtl->eeprom.words, sizeof door->held);
}

bool back_door_open(back_door *door, rtl_card *rtl, const char *path, error_text *error) {
  *door = (back_door){rtl, .contacts = ms_contacts_off()};
  rtl_array_shape *shape = &door->layout.shape;
  if (rtl->ops->open_array == NULL) {
    return error_set(error, "--eeprom-array: this simulator or built module has no back door");
  }
  if (!rtl->ops->open_array(rtl->core, path, shape)) {
    return error_set(error,
                     "--eeprom-array: the design has no array '%s' of one dimension. Name it from "
                     "the top module, by its instances, as u_ee.mem",
                     path);
  }
  rtl->array_is_open = true;
  return (WORD_BITS % shape->width_bits == 0 && shape->length <= ARRAY_MOST_ELEMENTS &&
          shape->length * shape->width_bits >= MEMO_WORDS * WORD_BITS) ||
         error_set(
             error,
             "--eeprom-array: %s has %u elements of %u bits. The back door needs 2048 bits or "
             "more, in at most %d elements whose width divides 32. Without the flag the chip "
             "is judged through its contacts",
             path, shape->length, shape->width_bits, ARRAY_MOST_ELEMENTS);
}

static bool runs(const ms_contacts *contacts) {
  return contacts->vcc_mv != 0 && contacts->rst;
}

// A write may have two steps, of which the first changes nothing.
static uint64_t horizon_cycles(const back_door *door) {
  return 2ULL * door->write_cycles;
}

// A model changes its array as a write ends, so only a copy of the chip that runs on can show which
// word is being written. The copy gets noise that no receiver accepts at either speed: a write that
// still happens does not depend on a character that the reader has yet to complete.
static void foresee(back_door *door) {
  rtl_card *rtl = door->rtl;
  size_t size = 0;
  const void *state = rtl->ops->save(rtl->core, &size);
  rtl_card copy = *rtl;
  copy.recorder = NULL;
  const ms_card card = rtl_card_as_card(&copy);
  ms_contacts contacts = door->contacts;
  door->next_change.cycle = 0;
  for (uint64_t passed = 0;
       passed <= horizon_cycles(door) && door->next_change.cycle == 0 && copy.stop == NULL;) {
    const uint64_t steady_cycles = passed < RAPID_CHARACTER_CYCLES ? 1 : NOISE_CYCLES;
    contacts.io =
        !copy.out.io_pull && ((passed / NOISE_CYCLES ^ (steady_cycles & passed)) & 1) != 0;
    card.ops->set_contacts(card.self, &contacts);
    passed += card.ops->advance(card.self, steady_cycles - passed % steady_cycles);
    uint32_t words[MEMO_WORDS];
    read_words(door, words);
    for (unsigned address = MEMO_WORDS; address-- > 0;) {
      if (words[address] != door->held[address]) {
        door->next_change.cycle = copy.cycle;
        door->next_change.address = (uint8_t)address;
        door->next_change.word = words[address];
      }
    }
  }
  rtl->ops->restore(rtl->core, state, size);
}

bool back_door_is_writing(back_door *door) {
  const rtl_card *rtl = door->rtl;
  if (!runs(&door->contacts) || rtl->ops->save == NULL || rtl->stop != NULL) {
    return false;
  }
  if (door->next_change.cycle <= rtl->cycle) {
    foresee(door);
  }
  return door->next_change.cycle != 0;
}

static void count_operation(back_door *door, unsigned address, uint32_t word) {
  memo_eeprom *eeprom = &door->rtl->eeprom;
  const uint64_t end_cycle = door->rtl->cycle - 1;
  const uint64_t quiet_cycles = end_cycle > door->quiet_cycle ? end_cycle - door->quiet_cycle : 1;
  const uint32_t gained = word & ~door->held[address];
  eeprom->op = (memo_eeprom_op){gained != 0, (uint8_t)address, gained};
  eeprom->start_cycle =
      end_cycle - (quiet_cycles < door->write_cycles ? quiet_cycles : door->write_cycles);
  eeprom->end_cycle = end_cycle;
  eeprom->op_count++;
  door->quiet_cycle = end_cycle;
  if (quiet_cycles > door->longest_quiet_cycles) {
    door->longest_quiet_cycles = (uint32_t)quiet_cycles;
  }
}

static void watch(back_door *door, bool counts) {
  memo_eeprom *eeprom = &door->rtl->eeprom;
  uint32_t words[MEMO_WORDS];
  read_words(door, words);
  if (memcmp(words, door->held, sizeof words) == 0) {
    return;
  }
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    const uint32_t changes = (words[address] ^ door->held[address]) & ~eeprom->stuck[address];
    if (changes != 0) {
      if (counts) {
        count_operation(door, address, door->held[address] ^ changes);
      }
      eeprom->words[address] = door->held[address] ^= changes;
    }
  }
  if (memcmp(words, door->held, sizeof words) != 0) {
    back_door_load(door);
  }
}

// Some models have no pin for the supply or the reset, and go on with a write that was cut. Such a
// one gets the cycles to end it now, outside the run's time. Any other is left as it was.
static void drain_write(back_door *door) {
  enum { MOST_STEPS = 8 };
  rtl_card *rtl = door->rtl;
  size_t size = 0;
  const void *state = rtl->ops->save(rtl->core, &size);
  rtl_card copy = *rtl;
  copy.recorder = NULL;
  const uint64_t cycles = horizon_cycles(door);
  unsigned changes = 0;
  while (changes < MOST_STEPS && rtl_card_as_card(&copy).ops->advance(&copy, cycles) < cycles) {
    changes++;
  }
  if (copy.stop != NULL || changes == 0) {
    rtl->ops->restore(rtl->core, state, size);
  } else {
    rtl->out = copy.out;
  }
}

// A model that tears the word itself, at the cut, has the last say.
static void tear(back_door *door) {
  memo_eeprom *eeprom = &door->rtl->eeprom;
  const unsigned address = door->next_change.address;
  const uint32_t before = door->held[address];
  watch(door, false);
  drain_write(door);
  if (door->held[address] == before) {
    const uint32_t done =
        eeprom->tear.by_mask ? eeprom->tear.mask : (uint32_t)ms_random_next(&eeprom->tear.seed);
    eeprom->words[address] ^= (before ^ door->next_change.word) & done & ~eeprom->stuck[address];
  }
  back_door_load(door);
  door->next_change.cycle = 0;
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  back_door *door = self;
  rtl_card *rtl = door->rtl;
  const bool ran = runs(&door->contacts);
  const bool interrupts = !runs(contacts) && back_door_is_writing(door);
  if (!ran && memcmp(door->held, rtl->eeprom.words, sizeof door->held) != 0) {
    back_door_load(door);
  }
  if (runs(contacts) != ran ||
      (contacts->io != door->contacts.io && !rtl->out.io_pull && !contacts->io)) {
    door->quiet_cycle = rtl->cycle;
  }
  door->contacts = *contacts;
  rtl_card_as_card(rtl).ops->set_contacts(rtl, contacts);
  if (interrupts) {
    tear(door);
  } else if (runs(contacts) != ran) {
    watch(door, false);
  }
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  back_door *door = self;
  const uint64_t cycles = rtl_card_as_card(door->rtl).ops->advance(door->rtl, max_cycles);
  watch(door, true);
  return cycles;
}

static bool io_drive(const void *self) {
  return !((const back_door *)self)->rtl->out.io_pull;
}

ms_card back_door_card(back_door *door) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, door};
}
