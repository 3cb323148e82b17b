// A synchronous card's image: a line of text for each area, or for each 16 bytes of a long one.
#ifndef MEMOSIM_BENCH_CARDS_SYNC_SYNC_IMAGE_H
#define MEMOSIM_BENCH_CARDS_SYNC_SYNC_IMAGE_H

#include <stdio.h>

#include "memosim/bench/support/text.h"
#include "memosim/model/sync/card.h"

enum { SYNC_IMAGE_LINE_BYTES = 16 };

// The card's chip must be the image's. Cells that the image leaves out stay as they are.
// A dump in hexadecimal holds all the bytes that have an address; sync_image_load takes a raw one
// too.
bool sync_image_load(const char *path, sync_card *card, error_text *error);
bool sync_image_read(text_file *file, sync_card *card, error_text *error);
void sync_image_write(FILE *out, const sync_card *card);
void sync_image_show(FILE *out, const sync_card *card, bool json);

// The address of an area's first byte: the card's own, or 0 outside the card's memory.
static inline unsigned sync_image_address(const sync_chip *chip, const sync_area *area) {
  return area->cell < chip->address_bytes ? area->cell : 0;
}

#endif
