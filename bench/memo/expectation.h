// What some words of the EEPROM may hold: one of several alternatives. The campaign judges by it,
// and the script line `eeprom expect` is the same thing written out.
#ifndef MEMOSIM_BENCH_MEMO_EXPECTATION_H
#define MEMOSIM_BENCH_MEMO_EXPECTATION_H

#include <stdio.h>

#include "memosim/model/memo/eeprom.h"

enum { EXPECTATION_MAX_TERMS = 16 };

// Start one zeroed.
typedef struct expectation {
  unsigned count;
  struct {
    bool begins_alternative;
    uint8_t address;
    uint32_t word;
  } terms[EXPECTATION_MAX_TERMS];
} expectation;

// Begins another alternative; adds to the last.
void expectation_or(expectation *e, unsigned address, uint32_t word);
void expectation_and(expectation *e, unsigned address, uint32_t word);

bool expectation_holds(const expectation *e, const uint32_t words[MEMO_WORDS]);

// As "0C 0000FFFF 0E 00000001 or 0C ...".
void expectation_write(FILE *out, const expectation *e);
// "expected ..., found ...", to be freed. `seen` has a bit for each word that could be read.
char *expectation_compare(const expectation *e, const uint32_t words[MEMO_WORDS], uint64_t seen);

#endif
