#include "memosim/bench/cards/applet/image.h"

#include <ctype.h>

#include "memosim/bench/support/hex.h"
#include "memosim/bench/support/json_lines.h"

enum { VERSION = 1, STATE_COUNT = APPLET_PERSONALIZED + 1 };

static const char *const STATES[] = {"loaded", "initialized", "personalized"};

typedef struct image_reader {
  const text_file *file;
  applet_memory *memory;
  size_t lines[APPLET_ITEM_COUNT];  // on which each item is given; or 0
} image_reader;

static bool read_preamble(text_file *file, applet_memory *memory, error_text *error) {
  char *rest = text_next_filled_line(file, "#");
  if (rest == NULL || strcasecmp(text_next_word(&rest), "applet-image") != 0) {
    return error_set(error, "an applet's image starts with 'applet-image %d'; is --card right?",
                     VERSION);
  }
  if (!text_format_version(text_next_word(&rest), VERSION, error)) {
    return false;
  }
  rest = text_next_filled_line(file, "#");
  const bool is_state = rest != NULL && strcasecmp(text_next_word(&rest), "state") == 0;
  for (size_t state = 0; is_state && state < STATE_COUNT; state++) {
    if (strcasecmp(rest, STATES[state]) == 0) {
      memory->state = (applet_state)state;
      return true;
    }
  }
  return error_set(error, "'state' must come next, with loaded, initialized or personalized");
}

static bool read_item(void *self, char *rest, error_text *error) {
  image_reader *r = self;
  const char *name = text_next_word(&rest);
  size_t item = 0;
  while (item < APPLET_ITEM_COUNT && strcasecmp(name, APPLET_ITEMS[item].name) != 0) {
    item++;
  }
  if (item == APPLET_ITEM_COUNT) {
    return error_set(error, "an applet has no item '%.40s'", name);
  }
  if (r->lines[item] != 0) {
    return error_set(error, "%s was given on line %zu already", name, r->lines[item]);
  }
  r->lines[item] = r->file->line;
  const applet_item_spec *spec = &APPLET_ITEMS[item];
  applet_bytes *bytes = &r->memory->items[item];
  *bytes = (applet_bytes){0};
  return hex_parse(rest, bytes->at, NULL, spec->max_bytes, &bytes->length, error) &&
         (bytes->length >= spec->min_bytes ||
          error_set(error, "%s needs at least %d bytes, not %zu", name, spec->min_bytes,
                    bytes->length));
}

bool applet_image_read(text_file *file, applet_memory *memory, error_text *error) {
  image_reader r = {.file = file, .memory = memory};
  *memory = applet_memory_blank();
  if (!read_preamble(file, memory, error) || !text_take_lines_to_end(file, read_item, &r, error)) {
    return text_locate(file, error);
  }
  if (r.lines[APPLET_PIN_TRIES_LEFT] == 0) {
    memory->items[APPLET_PIN_TRIES_LEFT] = memory->items[APPLET_PIN_TRY_LIMIT];
  }
  applet_item item = APPLET_AID;
  const char *fault = applet_memory_fault(memory, &item);
  return fault == NULL || error_set(error, "%s %s", APPLET_ITEMS[item].name, fault) ||
         error_locate(error, file->name, r.lines[item] != 0 ? r.lines[item] : file->line);
}

static void write_item(FILE *out, size_t item, const applet_bytes *value, bool hidden) {
  fprintf(out, "%-17s%s", APPLET_ITEMS[item].name, hidden ? "(secret)" : "");
  for (size_t i = 0; !hidden && i < value->length; i++) {
    fprintf(out, "%02X", value->at[i]);
  }
  if (item == APPLET_LOYALTY_DATA) {
    fputs("  # ", out);
    for (size_t i = 1; i < value->length; i++) {
      fputc(isprint(value->at[i]) ? value->at[i] : '.', out);
    }
  }
  fputc('\n', out);
}

void applet_image_write(FILE *out, const applet_memory *memory) {
  fprintf(out, "applet-image %d\nstate %s\n", VERSION, STATES[memory->state]);
  for (size_t item = 0; item < APPLET_ITEM_COUNT; item++) {
    if (memory->items[item].length != 0) {
      write_item(out, item, &memory->items[item], false);
    }
  }
  fputs("end\n", out);
}

static void show_text(FILE *out, bool json, const char *kind, const char *text) {
  if (json) {
    cJSON *object = json_line(kind);
    json_add_text(object, "text", text);
    json_write_line(out, object);
  } else {
    fprintf(out, "%-17s%s\n", kind, text);
  }
}

void applet_image_show(FILE *out, const applet_memory *memory, bool json) {
  const applet_bytes *items = memory->items;
  show_text(out, json, "state", STATES[memory->state]);
  for (size_t item = 0; item < APPLET_ITEM_COUNT; item++) {
    if (items[item].length != 0 && json) {
      cJSON *object = json_line("item");
      json_add_text(object, "name", APPLET_ITEMS[item].name);
      if (!APPLET_ITEMS[item].secret) {
        json_add_bytes(object, "value", items[item].at, items[item].length);
      }
      json_write_line(out, object);
    } else if (items[item].length != 0) {
      write_item(out, item, &items[item], APPLET_ITEMS[item].secret);
    }
  }
  if (items[APPLET_PIN_BLOCK].length != 0 && items[APPLET_PIN_TRIES_LEFT].at[0] == 0) {
    show_text(out, json, "warning", "the PIN is blocked");
  }
  if (applet_counter_is_spent(&items[APPLET_ATC])) {
    show_text(out, json, "warning", "the ATC is spent: the card gives no more cryptograms");
  }
}
