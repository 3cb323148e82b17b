// The Memo's card image: 64 words in hex, as Verilog's $readmemh reads them. A dump of its 256
// bytes, raw or in hex, loads too.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_IMAGE_H
#define MEMOSIM_BENCH_MEMO_MEMO_IMAGE_H

#include <stdio.h>

#include "memosim/bench/support/text.h"
#include "memosim/model/memo/eeprom.h"

bool memo_image_parse(text_file *file, uint32_t words[MEMO_WORDS], error_text *error);

// A NULL path gives the sample card.
bool memo_image_load(const char *path, uint32_t words[MEMO_WORDS], error_text *error);

void memo_image_write(FILE *out, const uint32_t words[MEMO_WORDS]);
// By area and meaning, with warnings about states that will do harm.
void memo_show(FILE *out, const uint32_t words[MEMO_WORDS], bool json);

#endif
