// The Memo's memory from a list of hex numbers: whatever $readmemh takes, or 256 bytes as people
// type them.
#ifndef MEMOSIM_BENCH_MEMO_MEMO_WORDS_H
#define MEMOSIM_BENCH_MEMO_MEMO_WORDS_H

#include "memosim/bench/support/text.h"
#include "memosim/model/memo/eeprom.h"

enum { MEMO_IMAGE_BYTES = 4 * MEMO_WORDS };

// A word that is written whole gives its most significant byte first; *whole_words says whether
// they were. It takes no lines from the file.
bool memo_words_parse(const text_file *file, uint8_t bytes[MEMO_IMAGE_BYTES], bool *whole_words,
                      error_text *error);

#endif
