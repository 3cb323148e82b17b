#include "memosim/bench/memo/inside/survey.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/inside/issuer.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/support/caveat.h"
#include "memosim/model/memo/memo.h"

// Each byte of either has bits that the other lacks, and no other layout gives the first.
#define FIRST_PATTERN 0x1E3C78F0U
#define SECOND_PATTERN 0xE1C3870FU

enum { LAYOUTS = 8 };

typedef struct spare {
  rtl_card rtl;
  back_door door;
  issuer issuer;
  uint32_t read_word;
} spare;

static void close_spare(spare *s) {
  if (s->rtl.core != NULL) {
    s->rtl.ops->destroy(s->rtl.core);
    s->rtl.core = NULL;
  }
}

static bool open_spare(spare *s, const dut_options *options, error_text *error) {
  engine_chip chip;
  close_spare(s);
  if (!engine_open_chip(options, &chip, error)) {
    return false;
  }
  rtl_card_init(&s->rtl, chip.ops, chip.core,
                &(memo_eeprom){.duration_cycles = MEMO_EEPROM_MIN_CYCLES});
  return true;
}

static issuer *connect_issuer(spare *s, ms_card card) {
  const ms_contacts off = ms_contacts_off();
  issuer_begin(&s->issuer, &s->rtl, card, &off);
  return &s->issuer;
}

static array_layout nth_layout(rtl_array_shape shape, unsigned n) {
  return (array_layout){shape, .high_first = (n & 2) != 0, .reversed = (n & 4) != 0,
                        .inverted = (n & 1) != 0};
}

// A chip that cannot answer a Read is still to be judged, if its array starts as an image.
static bool starts_as_image(const spare *s, array_layout layout, const uint32_t *words) {
  uint64_t elements[ARRAY_MOST_ELEMENTS];
  uint64_t wanted[ARRAY_MOST_ELEMENTS];
  s->rtl.ops->read_array(s->rtl.core, elements);
  memcpy(wanted, elements, layout.shape.length * sizeof *wanted);
  array_layout_encode(&layout, words, wanted);
  return memcmp(wanted, elements, layout.shape.length * sizeof *wanted) == 0;
}

static bool reads_as_loaded(spare *s) {
  memo_sample_words(s->rtl.eeprom.words);
  s->rtl.eeprom.words[DATASHEET_USER_WORD] = FIRST_PATTERN;
  back_door_load(&s->door);
  issuer *i = connect_issuer(s, back_door_card(&s->door));
  const bool reads = issuer_power(i) && issuer_read(i, DATASHEET_USER_WORD, &s->read_word) &&
                     s->read_word == FIRST_PATTERN;
  if (reads && issuer_present(i, 0, DATASHEET_SAMPLE_CODE_0)) {
    s->door.longest_quiet_cycles = 0;
    issuer_go_rapid(i);  // so that the last character is short beside the write
    issuer_update(i, DATASHEET_USER_WORD, SECOND_PATTERN);
  }
  issuer_power_off(i);
  return reads;
}

static bool open_door(spare *s, const dut_options *options, error_text *error) {
  return open_spare(s, options, error) &&
         back_door_open(&s->door, &s->rtl, options->eeprom_array, error);
}

// A wrong layout gives the chip nonsense, on which it may stop. So each is tried on a new one.
static bool survey_array(eeprom_survey *found, spare *s, const dut_options *options,
                         error_text *error) {
  if (!open_door(s, options, error)) {
    return false;
  }
  const rtl_array_shape shape = s->door.layout.shape;
  unsigned likeliest = 0;
  while (likeliest < LAYOUTS &&
         !starts_as_image(s, nth_layout(shape, likeliest), found->factory_words)) {
    likeliest++;
  }
  bool ignores_array = false;
  for (unsigned n = 0; n < LAYOUTS; n++) {
    if (n != 0 && !open_door(s, options, error)) {
      return false;
    }
    found->layout = s->door.layout = nth_layout(shape, (likeliest + n) % LAYOUTS);
    if (reads_as_loaded(s)) {
      found->write_cycles = s->door.longest_quiet_cycles;
      return true;
    }
    ignores_array |= n == 0 && s->issuer.status == DATASHEET_OK && s->read_word == 0;
  }
  found->layout = nth_layout(shape, likeliest % LAYOUTS);
  return (likeliest < LAYOUTS && !ignores_array) || s->rtl.stop != NULL ||
         error_set(error,
                   "--eeprom-array: Read does not give what is loaded into %s, in any order of its "
                   "elements, plain or inverted. Is it the EEPROM's array? Without the flag the "
                   "chip is judged through its contacts",
                   options->eeprom_array);
}

bool eeprom_words_admit_issuer(const uint32_t *words) {
  return datasheet_session_after_reset(words).mode == MODE_ISSUER &&
         !datasheet_is_forbidden(words[DATASHEET_CODE_0]) &&
         (~words[DATASHEET_COUNTER_0] & DATASHEET_COUNTER_BITS) != 0;
}

// The restore may change a purse that is open, and a presentation the rest of a counter.
static bool must_read_as_held(const uint32_t *held, unsigned address) {
  const int purse = datasheet_purse_at(address);
  const uint32_t *own = &held[purse < 0 ? 0 : DATASHEET_PURSE_WORDS[purse]];
  if (datasheet_code_at(address) >= 0) {
    return !datasheet_is_forbidden(held[address]) && held[address + 1] >> 28 != 0xF;
  }
  return purse < 0 || (own[PURSE_CTC_FLAG] | own[PURSE_FLAG]) == 0;
}

// Says how the chip differs, if it does. One that stops answering is left for the run to judge.
static bool holds_words(issuer *i, const uint32_t *held, bool rapid, error_text *difference) {
  const uint64_t counters = 1ULL << DATASHEET_COUNTER_0 | 1ULL << DATASHEET_COUNTER_1 |
                            1ULL << DATASHEET_COUNTER_2 | 1ULL << DATASHEET_MODE_WORD;
  uint32_t words[MEMO_WORDS];
  memcpy(words, held, sizeof words);
  if (!issuer_power(i) || datasheet_session_after_reset(held).mode == MODE_BLOCKED) {
    return true;
  }
  if (!issuer_read(i, 0, &words[0]) && i->status == DATASHEET_MEMORY_ERROR) {
    return error_set(difference, "it answers 6581, as a blocked card or a blank EEPROM would");
  }
  uint64_t got = issuer_look(i, counters, held, words);
  if (rapid && issuer_present(i, 0, held[DATASHEET_CODE_0])) {
    issuer_go_rapid(i);
  }
  got |= issuer_look(i, ~counters, held, words);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    const bool is_code = datasheet_code_at(address) >= 0;
    if (must_read_as_held(held, address) && words[address] != held[address]) {
      return error_set(difference, "word %02X reads as %08" PRIX32 ", not %08" PRIX32, address,
                       words[address], held[address]);
    }
    if (must_read_as_held(held, address) && is_code && (got >> address & 1) == 0 && !i->is_lost) {
      return error_set(difference, "it does not take %08" PRIX32 " for the code in word %02X",
                       held[address], address);
    }
  }
  return true;
}

static bool survey_contacts(eeprom_survey *found, spare *s, const dut_options *options,
                            error_text *error) {
  if (!open_spare(s, options, error)) {
    return false;
  }
  const uint32_t *held = found->factory_words;
  const bool admits_issuer = eeprom_words_admit_issuer(held);
  error_text difference;
  issuer *i = connect_issuer(s, rtl_card_as_card(&s->rtl));
  bool holds = holds_words(i, held, admits_issuer, &difference);
  found->rapid_works = holds && i->tester.rapid && !i->is_lost;
  if (i->tester.rapid && !found->rapid_works) {
    if (!open_spare(s, options, error)) {
      return false;
    }
    holds = holds_words(connect_issuer(s, rtl_card_as_card(&s->rtl)), held, false, &difference);
  }
  if (holds && admits_issuer && issuer_present(i, 0, held[DATASHEET_CODE_0]) &&
      issuer_update(i, DATASHEET_USER_WORD, FIRST_PATTERN) &&
      issuer_update(i, DATASHEET_USER_WORD, SECOND_PATTERN)) {
    found->write_cycles = i->work_cycles / 2;
  }
  return holds ||
         error_set(
             error,
             "the chip does not hold the image that the bench expects: %s. Give what it holds "
             "at first with --image (by default the sample card, from 'memosim image new'), "
             "or let the bench load it with --eeprom-array",
             difference.text);
}

static bool take_survey(eeprom_survey *found, const dut_options *options, const uint32_t *words,
                        error_text *error) {
  memcpy(found->factory_words, words, sizeof found->factory_words);
  if (options->chip_image != NULL &&
      !memo_image_load(options->chip_image, found->factory_words, error)) {
    return false;
  }
  if (found->sight == EEPROM_UNSEEN && options->chip_image != NULL &&
      !eeprom_words_admit_issuer(found->factory_words)) {
    return error_set(
        error,
        "%s: the bench must personalise this card, so it needs issuer mode and a CSC 0 "
        "that can be presented. Or let the bench load it with --eeprom-array",
        options->chip_image);
  }
  spare *s = allocated(calloc(1, sizeof *s));
  const bool taken =
      (found->sight == EEPROM_UNSEEN ? survey_contacts : survey_array)(found, s, options, error);
  close_spare(s);
  free(s);
  const uint32_t cycles =
      found->write_cycles != 0 ? found->write_cycles : MEMO_EEPROM_DEFAULT_CYCLES;
  found->write_cycles = cycles < MEMO_EEPROM_MIN_CYCLES   ? MEMO_EEPROM_MIN_CYCLES
                        : cycles > MEMO_EEPROM_MAX_CYCLES ? MEMO_EEPROM_MAX_CYCLES
                                                          : cycles;
  return taken;
}

static void add_caveat(const eeprom_survey *found, const dut_options *options) {
  if (found->sight == EEPROM_UNSEEN) {
    caveat_add(CAVEAT_NOTE,
               "the EEPROM was seen only through the contacts, so the bench tore no word, tried no "
               "other write time, and judged a stored word only where it could read it "
               "(--eeprom-array shows more)");
  } else {
    caveat_add(CAVEAT_NOTE,
               "the EEPROM was seen through the back door %s (%u-bit elements%s%s%s), so the bench "
               "saw no operation that changes nothing, and tried no other write time than the "
               "chip's own of about %" PRIu32 " cycles",
               options->eeprom_array, found->layout.shape.width_bits,
               found->layout.high_first ? ", high first" : "",
               found->layout.reversed ? ", reversed" : "",
               found->layout.inverted ? ", inverted" : "", found->write_cycles);
  }
}

// A wrapper may have the ee_ ports and tie them off: its chip answers a Read without using them.
static bool ignores_port(const dut_options *options) {
  if (options->rtl_module == NULL || !dut_is_judged_by_datasheet(options)) {
    return false;
  }
  spare *s = allocated(calloc(1, sizeof *s));
  error_text ignored;
  bool ignores = open_spare(s, options, &ignored);
  if (ignores) {
    issuer *i = connect_issuer(s, rtl_card_as_card(&s->rtl));
    ignores = issuer_power(i) && s->rtl.read_digest == 0 &&
              issuer_read(i, DATASHEET_USER_WORD, &s->read_word) && s->rtl.read_digest == 0;
  }
  close_spare(s);
  free(s);
  return ignores;
}

typedef struct known_chip {
  char *name;
  eeprom_survey survey;
  struct known_chip *next;
} known_chip;

static known_chip *known_chips;

static char *name_of(const dut_options *options) {
  const char *parts[] = {options->rtl_module, options->engine_command, options->eeprom_array,
                         options->chip_image};
  char *name = NULL;
  FILE *out = string_stream(&name);
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
    fprintf(out, "%s\n", parts[i] != NULL ? parts[i] : "");
  }
  fprintf(out, "%s %" PRIu64, engine_chip_name(options), options->rtl_variant);
  fclose(out);
  return name;
}

static const eeprom_survey *recall(const dut_options *options) {
  char *name = name_of(options);
  const known_chip *known = known_chips;
  while (known != NULL && strcmp(known->name, name) != 0) {
    known = known->next;
  }
  free(name);
  return known != NULL ? &known->survey : NULL;
}

const eeprom_survey *eeprom_survey_of(const dut_options *options, bool is_inside,
                                      const uint32_t *words, error_text *error) {
  const eeprom_survey *known = recall(options);
  if (known != NULL) {
    return known;
  }
  is_inside = is_inside || ignores_port(options);
  eeprom_survey found = {.sight = !is_inside                      ? EEPROM_ON_PORT
                                  : options->eeprom_array != NULL ? EEPROM_BY_BACK_DOOR
                                                                  : EEPROM_UNSEEN};
  if (is_inside && !take_survey(&found, options, words, error)) {
    return NULL;
  }
  if (is_inside) {
    add_caveat(&found, options);
  }
  known_chip *chip = allocated(malloc(sizeof *chip));
  *chip = (known_chip){name_of(options), found, known_chips};
  known_chips = chip;
  return &chip->survey;
}

static const eeprom_survey *survey_or_port(const dut_options *options) {
  static const eeprom_survey PORT = {EEPROM_ON_PORT};
  if (!dut_names_rtl(options) || !dut_is_judged_by_datasheet(options)) {
    return &PORT;
  }
  const eeprom_survey *known = recall(options);
  engine_chip chip;
  error_text ignored;
  if (known == NULL && engine_open_chip(options, &chip, &ignored)) {
    uint32_t words[MEMO_WORDS];
    memo_sample_words(words);
    chip.ops->destroy(chip.core);
    known = eeprom_survey_of(options, chip.eeprom_is_inside, words, &ignored);
  }
  return known != NULL ? known : &PORT;
}

eeprom_sight eeprom_sight_of(const dut_options *options) {
  return survey_or_port(options)->sight;
}

uint32_t eeprom_cycles_of(const dut_options *options) {
  return options->life_eeprom_cycles != 0 ? (uint32_t)options->life_eeprom_cycles
                                          : survey_or_port(options)->write_cycles;
}
