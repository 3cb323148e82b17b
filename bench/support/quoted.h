// Values in scripts and images that may be ASCII text between double quotes.
#ifndef MEMOSIM_BENCH_SUPPORT_QUOTED_H
#define MEMOSIM_BENCH_SUPPORT_QUOTED_H

#include <stdint.h>

#include "memosim/bench/support/error.h"
#include "memosim/waves/text/plain.h"

// Like text_next_word, but spaces between double quotes stay in the word.
char *quoted_next_word(char **rest);

// Gives `take` each NAME=VALUE word of a script's line, and refuses a name that comes twice.
typedef bool quoted_setting_taker(void *self, plain_setting setting, error_text *error);
bool quoted_take_settings(char *rest, quoted_setting_taker *take, void *self, error_text *error);

bool quoted_can_hold(uint8_t byte);

// One or more bytes, as "text" or in hexadecimal.
bool quoted_or_hex_parse(const char *typed, uint8_t *bytes, size_t capacity, size_t *length,
                         error_text *error);

#endif
