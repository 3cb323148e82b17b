// Random lives that a real card in issuer mode survives: all that they do can be undone.
#ifndef MEMOSIM_BENCH_MEMO_PCSC_LIVES_H
#define MEMOSIM_BENCH_MEMO_PCSC_LIVES_H

#include "memosim/bench/memo/scoreboard/datasheet.h"

// The script, to free, for a card with the codes and issuer words of `words`. It ends by reading
// every word. To `writes` it adds the most that each word can be written.
char *pcsc_life_write(uint64_t seed, uint64_t number, const uint32_t words[DATASHEET_WORDS],
                      uint64_t writes[DATASHEET_WORDS]);

#endif
