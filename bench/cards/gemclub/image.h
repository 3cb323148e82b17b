// The GemClub image: a card's files as text. docs/other-cards/gemclub-image.md describes the
// format.
#ifndef MEMOSIM_BENCH_CARDS_GEMCLUB_IMAGE_H
#define MEMOSIM_BENCH_CARDS_GEMCLUB_IMAGE_H

#include <stdio.h>

#include "memosim/bench/support/text.h"
#include "memosim/model/gemclub/memory.h"

#define GEMCLUB_IMAGE_MARK "gemclub-image"
enum { GEMCLUB_IMAGE_VERSION = 1 };

bool gemclub_image_read(text_file *file, gemclub_memory *memory, error_text *error);

// Both give the card as its next reset will leave it, with an open backup undone.
void gemclub_image_write(FILE *out, const gemclub_memory *cells);
void gemclub_image_show(FILE *out, const gemclub_memory *cells, bool json);

#endif
