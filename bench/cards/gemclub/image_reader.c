#include <string.h>

#include "memosim/bench/cards/gemclub/fields.h"
#include "memosim/bench/cards/gemclub/image.h"
#include "memosim/model/gemclub/factory.h"

typedef struct image_reader {
  text_file *file;
  size_t faulty_line;  // 0 if an error is on the line last taken
  gemclub_memory *memory;
  size_t next_address;
  // The file being described, which is created at its first record or at the next heading.
  gemclub_description described;
  size_t described_line;  // 0 once it is created
  gemclub_file created;
} image_reader;

// Takes the line `name VALUE`, and returns its value.
static const char *read_heading(image_reader *r, const char *name, error_text *error) {
  char *rest = text_next_filled_line(r->file, "#");
  if (rest == NULL || strcasecmp(text_next_word(&rest), name) != 0) {
    error_set(error, "the line '%s ...' must come here", name);
    return NULL;
  }
  return rest;
}

static bool read_identity(image_reader *r, const char *name, size_t address, size_t length,
                          error_text *error) {
  const char *value = read_heading(r, name, error);
  return value != NULL &&
         gemclub_value_parse(GEMCLUB_AS_BYTES, value, &r->memory->bytes[address], length, error);
}

static bool read_preamble(image_reader *r, error_text *error) {
  const char *value = read_heading(r, GEMCLUB_IMAGE_MARK, error);
  if (value == NULL) {
    return error_set(error, "not a GemClub image, which starts with '%s %d'", GEMCLUB_IMAGE_MARK,
                     GEMCLUB_IMAGE_VERSION);
  }
  if (!text_format_version(value, GEMCLUB_IMAGE_VERSION, error)) {
    return false;
  }
  value = read_heading(r, "variant", error);
  if (value == NULL) {
    return false;
  }
  if (strcasecmp(value, "1k") != 0 && strcasecmp(value, "emv") != 0) {
    return error_set(error, "the variant is 1k or emv, not '%.40s'", value);
  }
  *r->memory = gemclub_factory_blank(strcasecmp(value, "emv") == 0);
  return read_identity(r, "serial", GEMCLUB_SERIAL_ADDRESS, GEMCLUB_SERIAL_BYTES, error) &&
         read_identity(r, "issuer", GEMCLUB_ISSUER_ADDRESS, GEMCLUB_ISSUER_BYTES, error);
}

static bool create_described(image_reader *r, error_text *error) {
  gemclub_description *file = &r->described;
  if (r->described_line == 0) {
    return true;
  }
  r->faulty_line = r->described_line;
  r->described_line = 0;
  if (!gemclub_describe_creation(file, error)) {
    return false;
  }
  const gemclub_status status = gemclub_files_create(r->memory, file->type, file->sfi,
                                                     file->parameter, r->next_address, &r->created);
  if (status == GEMCLUB_FILE_EXISTS) {
    return error_set(error, "%s %d is given twice", gemclub_type_name(file->type), file->sfi);
  }
  if (status != GEMCLUB_OK) {
    return error_set(error, "this file of %zu bytes does not fit in the card's %zu",
                     r->created.size, gemclub_files_capacity(r->memory));
  }
  if ((file->type == GEMCLUB_SYSTEM) != (r->created.address == GEMCLUB_FILES_ADDRESS)) {
    return error_set(error, "the system file must come first");
  }
  for (const gemclub_setting *set = file->settings; set < file->settings + file->count; set++) {
    memcpy(gemclub_files_value(r->memory, &r->created, set->field->tag), set->bytes,
           set->field->length);
  }
  r->next_address = r->created.address + r->created.size;
  r->faulty_line = 0;
  return true;
}

static bool read_record(image_reader *r, const char *value, error_text *error) {
  uint8_t bytes[GEMCLUB_MAX_RECORD_BYTES];
  size_t length = 0;
  return create_described(r, error) &&
         quoted_or_hex_parse(value, bytes, sizeof bytes, &length, error) &&
         (gemclub_files_append(r->memory, &r->created, bytes, length) == GEMCLUB_OK ||
          error_set(error, "this record does not fit in the file's size of %zu", r->created.size));
}

static bool read_field(image_reader *r, char *word, error_text *error) {
  gemclub_description *file = &r->described;
  const plain_setting field = plain_split_setting(word);
  const char *name = field.name;
  if (field.value == NULL) {
    return error_set(error, "'%.40s' is neither a file nor NAME=VALUE", name);
  }
  if (file->type == GEMCLUB_RECORDS && strcasecmp(name, "record") == 0) {
    return read_record(r, field.value, error);
  }
  if (r->described_line == 0) {
    return error_set(error, "'%.40s' must follow its file's heading, ahead of any record", name);
  }
  return gemclub_describe_field(file, name, field.value, error) &&
         (file->count == 0 || !gemclub_field_is_identity(file->settings[file->count - 1].field) ||
          error_set(error, "%s belongs at the top of the image", name));
}

static bool read_gap(image_reader *r, char *rest, error_text *error) {
  uint64_t bytes = 0;
  r->described.type = GEMCLUB_FREE_SPACE;
  if (!text_number(rest, "the gap", 0, GEMCLUB_1K_FILE_BYTES, &bytes, error)) {
    return false;
  }
  r->next_address += bytes;
  return bytes % GEMCLUB_WORD_BYTES == 0 || error_set(error, "a gap must be a multiple of 4");
}

static bool read_line(void *self, char *rest, error_text *error) {
  image_reader *r = self;
  char *word = quoted_next_word(&rest);
  if (strcasecmp(word, gemclub_type_name(GEMCLUB_FREE_SPACE)) == 0) {
    return create_described(r, error) && read_gap(r, rest, error);
  }
  if (gemclub_type_named(word) != GEMCLUB_FREE_SPACE) {
    if (!create_described(r, error) || !gemclub_describe_file(&r->described, word, &rest, error)) {
      return false;
    }
    r->described_line = r->file->line;
    word = quoted_next_word(&rest);
  }
  for (; word != NULL; word = quoted_next_word(&rest)) {
    if (!read_field(r, word, error)) {
      return false;
    }
  }
  return true;
}

bool gemclub_image_read(text_file *file, gemclub_memory *memory, error_text *error) {
  image_reader r = {.file = file, .memory = memory, .next_address = GEMCLUB_FILES_ADDRESS};
  return (read_preamble(&r, error) && text_take_lines_to_end(file, read_line, &r, error) &&
          create_described(&r, error)) ||
         (r.faulty_line != 0 ? error_locate(error, file->name, r.faulty_line)
                             : text_locate(file, error));
}
