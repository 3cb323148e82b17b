// The sides of a failure as pictures: for the page, and in plain text.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_PICTURE_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_PICTURE_H

#include "memosim/bench/memo/explain/side.h"

// `sides` is the model and the RTL, or one of them.

// The record that waves/draw/page/sides.js describes.
cJSON *picture_record(const side *sides, size_t count, const failure_place *place,
                      const explanation *e);

// Two timing diagrams: of the character, and of the cycles around the failure.
void picture_diagrams(const side *sides, size_t count, const failure_place *place, FILE *out);

#endif
