// Each synchronous chip as a card kind.
#include <stdlib.h>

#include "memosim/bench/cards/sync/sync_image.h"
#include "memosim/bench/cards/sync/sync_wiring.h"

static bool set_write_time(sync_card *card, uint64_t us, error_text *error) {
  if (us != 0 && card->write_us == 0) {
    return error_set(error, "--eeprom-cycles: a %s has no write time to set", card->chip->name);
  }
  card->write_us = us != 0 ? (uint32_t)us : card->write_us;
  return true;
}

static void *open_chip(const sync_chip *chip, const card_options *options, error_text *error) {
  sync_card *card = allocated(calloc(1, sizeof(wired_sync_card)));
  sync_card_init(card, chip);
  card->tear_seed = options->tear_seed;
  if (set_write_time(card, options->eeprom_cycles, error) &&
      (options->image == NULL || sync_image_load(options->image, card, error))) {
    return card;
  }
  free(card);
  return NULL;
}

static void write_image(const void *self, FILE *out) {
  sync_image_write(out, self);
}

static void show_image(const void *self, FILE *out, bool json) {
  sync_image_show(out, self, json);
}

static bool is_writing(const void *self) {
  return sync_card_is_writing(self);
}

static void close_chip(void *self) {
  sync_monitor_destroy(((wired_sync_card *)self)->monitor);
  free(self);
}

static const char *take_note(void *self) {
  sync_card *card = self;
  const bool used_stand_in = card->used_stand_in;
  card->used_stand_in = false;
  return used_stand_in ? SYNC_STAND_IN_NOTE : NULL;
}

#define KIND(id, other_names)                                              \
  static void *open_##id(const card_options *options, error_text *error) { \
    return open_chip(&sync_chip_##id, options, error);                     \
  }                                                                        \
  const card_kind id##_card_kind = {.name = #id,                           \
                                    .aliases = (other_names),              \
                                    .holds_keys = true,                    \
                                    .family = "synchronous",               \
                                    .wiring = &SYNC_WIRING,                \
                                    .model = &sync_chip_##id,              \
                                    .open = open_##id,                     \
                                    .close = close_chip,                   \
                                    .take_note = take_note,                \
                                    .write_image = write_image,            \
                                    .show_image = show_image,              \
                                    .is_writing = is_writing}

KIND(gpm2k, "sle4442|pcb2042");
KIND(sle4432, "pcb2032");
KIND(gpm8k, "sle4428");
KIND(sle4418, NULL);
KIND(gfm2k, "24c02");
KIND(gfm4k, "24c04");
KIND(gpm416, "sle4404");
KIND(gpm896, NULL);
KIND(gpm256, NULL);
KIND(gpm103, "sle4406");
KIND(gpm271, NULL);
KIND(gpm276, NULL);
KIND(gam226, "sle4436");
KIND(gam273, NULL);
KIND(gam275, NULL);
KIND(gam326, "sle5536");
KIND(gam375, NULL);
