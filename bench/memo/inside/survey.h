// What the bench learns, once in a process, from a spare copy of a chip whose EEPROM is inside.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_SURVEY_H
#define MEMOSIM_BENCH_MEMO_INSIDE_SURVEY_H

#include "memosim/bench/memo/inside/back_door.h"
#include "memosim/bench/memo/inside/sight.h"

typedef struct eeprom_survey {
  eeprom_sight sight;
  uint32_t write_cycles;  // of one erase or program; 0 on the port

  array_layout layout;  // by the back door

  uint32_t factory_words[MEMO_WORDS];  // unseen: what each new chip holds
  bool rapid_works;
} eeprom_survey;

// An unseen chip must hold --chip-image, or else `words`. The survey lasts as long as the process,
// and puts its caveat in the verdict. NULL on error.
const eeprom_survey *eeprom_survey_of(const dut_options *options, bool is_inside,
                                      const uint32_t *words, error_text *error);

// Whether an issuer can make any other card of one that holds these words.
bool eeprom_words_admit_issuer(const uint32_t *words);

#endif
