// Bytes as people type them: 80 BE, 80BE, 80:BE, 80-BE, 0x80, 0xBE or 80h BEh.
#ifndef MEMOSIM_BENCH_SUPPORT_HEX_H
#define MEMOSIM_BENCH_SUPPORT_HEX_H

#include <stdint.h>

#include "memosim/bench/support/error.h"

// With `masks`, a ? stands for any digit, and each byte's mask has the bits that were given.
bool hex_parse(const char *typed, uint8_t *bytes, uint8_t *masks, size_t capacity, size_t *length,
               error_text *error);

// Exactly `size` bytes (at most four), most significant first. `what` names them in the error.
bool hex_parse_value(const char *typed, const char *what, size_t size, uint32_t *value,
                     error_text *error);

#define HEX_TEXT_SIZE(length) (3 * (length) + 1)

// Writes "80 BE" into `out`, which must hold HEX_TEXT_SIZE(length), and returns it.
char *hex_format(char *out, const uint8_t *bytes, size_t length);

#endif
