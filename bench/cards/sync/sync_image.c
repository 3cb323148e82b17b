#include "memosim/bench/cards/sync/sync_image.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/hex.h"
#include "memosim/bench/support/hex_dump.h"

#define HEADING "sync-card"
enum { FORMAT_VERSION = 1 };

typedef struct image_reader {
  sync_card *card;
  bool given[SYNC_MAX_CELLS];
} image_reader;

static bool read_heading(char *line, const sync_chip *chip, error_text *error) {
  if (line == NULL) {
    return error_set(error, "the image is empty");
  }
  if (strcasecmp(text_next_word(&line), HEADING) != 0) {
    return error_set(error,
                     "this is no image of a synchronous card: it must start with '%s %d %s', or be "
                     "a dump of the card's %u bytes",
                     HEADING, FORMAT_VERSION, chip->name, chip->address_bytes);
  }
  if (!text_format_version(text_next_word(&line), FORMAT_VERSION, error)) {
    return false;
  }
  if (*line == '\0') {
    return error_set(error, "the kind of card must follow the version, as in '%s %d %s'", HEADING,
                     FORMAT_VERSION, chip->name);
  }
  return strcasecmp(line, chip->name) == 0 ||
         error_set(error, "the image is of a '%.40s', but --card names a %s", line, chip->name);
}

static const sync_area *find_area(const sync_chip *chip, const char *name, error_text *error) {
  char known[256] = "";
  for (const sync_area *area = chip->areas; area->name != NULL; area++) {
    if (strcasecmp(area->name, name) == 0) {
      return area;
    }
    string_append(known, sizeof known, "%s%s", area != chip->areas ? ", " : "", area->name);
  }
  error_set(error, "a %s has no area '%.40s'; it has %s", chip->name, name, known);
  return NULL;
}

// Takes "@ADDRESS" off the line, if it is there, as an offset into the area.
static bool read_offset(char **rest, const sync_chip *chip, const sync_area *area, size_t *offset,
                        error_text *error) {
  *offset = 0;
  if (**rest != '@') {
    return true;
  }
  const char *digits = text_next_word(rest) + 1;
  const unsigned first = sync_image_address(chip, area);
  char *end = NULL;
  const unsigned long address = strtoul(digits, &end, 16);
  if (end == digits || *end != '\0' || *digits == '-' || address < first ||
      address - first >= area->bytes) {
    return error_set(error, "an address in '%s' is hexadecimal, from @%03X to @%03X, not '@%.40s'",
                     area->name, first, first + area->bytes - 1, digits);
  }
  *offset = address - first;
  return true;
}

static bool read_area_line(void *self, char *line, error_text *error) {
  image_reader *r = self;
  const sync_chip *chip = r->card->chip;
  const sync_area *area = find_area(chip, text_next_word(&line), error);
  uint8_t bytes[SYNC_MAX_CELLS];
  size_t offset = 0;
  size_t length = 0;
  if (area == NULL || !read_offset(&line, chip, area, &offset, error) ||
      !hex_parse(line, bytes, NULL, sizeof bytes, &length, error)) {
    return false;
  }
  if (length == 0 || offset + length > area->bytes) {
    return error_set(error, "'%s' takes 1 to %zu bytes here, not %zu", area->name,
                     area->bytes - offset, length);
  }
  for (size_t i = 0; i < length; i++) {
    const size_t cell = area->cell + offset + i;
    if (r->given[cell]) {
      return error_set(error, "'%s' @%03zX is given twice", area->name,
                       sync_image_address(chip, area) + offset + i);
    }
    if ((bytes[i] & area->missing_bits) != 0) {
      return error_set(error, "'%s' is at most %02X, not %02X", area->name,
                       (uint8_t)~area->missing_bits, bytes[i]);
    }
    r->given[cell] = true;
    r->card->cells[cell] = bytes[i];
  }
  return true;
}

// Its first word is hexadecimal, in any of the ways that people write bytes.
static bool starts_with_bytes(const text_file *file) {
  text_file copy = text_copy(file);
  char *line = text_next_filled_line(&copy, "# //");
  const char *word = line != NULL ? text_next_word(&line) : "?";
  const bool found = word[strspn(word, "0123456789abcdefABCDEFxXhH:,-")] == '\0';
  text_free(&copy);
  return found;
}

// A counter card has addresses with no cell behind them.
static bool take_dump(sync_card *card, const void *bytes) {
  for (const sync_area *area = card->chip->areas; area->name != NULL; area++) {
    if (area->cell < card->chip->address_bytes) {
      memcpy(&card->cells[area->cell], (const uint8_t *)bytes + area->cell, area->bytes);
    }
  }
  return true;
}

bool sync_image_read(text_file *file, sync_card *card, error_text *error) {
  const size_t size = card->chip->address_bytes;
  uint8_t bytes[HEX_DUMP_MAX_BYTES];
  if (hex_dump_recognise(file)) {
    return hex_dump_parse(file, bytes, size, error) && take_dump(card, bytes);
  }
  if (starts_with_bytes(file)) {
    return hex_dump_parse_bare(file, bytes, size, "this card's memory", error)
               ? take_dump(card, bytes)
               : text_locate(file, error);
  }
  return (read_heading(text_next_filled_line(file, "#"), card->chip, error) &&
          text_take_lines_to_end(file, read_area_line, &(image_reader){.card = card}, error)) ||
         text_locate(file, error);
}

bool sync_image_load(const char *path, sync_card *card, error_text *error) {
  file_bytes content;
  if (!file_read(path, &content, error)) {
    return false;
  }
  text_file file;
  const bool is_text = text_decode(&file, file_name(path), content.bytes, content.size, error);
  const bool loaded = (is_text && sync_image_read(&file, card, error)) ||
                      (hex_dump_is_raw(content, is_text, card->chip->address_bytes, error) &&
                       take_dump(card, content.bytes));
  text_free(&file);
  free(content.bytes);
  return loaded;
}

void sync_image_write(FILE *out, const sync_card *card) {
  const sync_chip *chip = card->chip;
  fprintf(out, "%s %d %s\n", HEADING, FORMAT_VERSION, chip->name);
  for (const sync_area *area = chip->areas; area->name != NULL; area++) {
    if (area->role == SYNC_KEY) {
      fputs("# The key of a stand-in: the real algorithm is secret.\n", out);
    }
    for (unsigned offset = 0; offset < area->bytes; offset += SYNC_IMAGE_LINE_BYTES) {
      const unsigned left = area->bytes - offset;
      char hex[HEX_TEXT_SIZE(SYNC_IMAGE_LINE_BYTES)];
      fprintf(out, "%-13s @%03X  %s\n", area->name, sync_image_address(chip, area) + offset,
              hex_format(hex, &card->cells[area->cell + offset],
                         left < SYNC_IMAGE_LINE_BYTES ? left : SYNC_IMAGE_LINE_BYTES));
    }
  }
  fputs("end\n", out);
}
