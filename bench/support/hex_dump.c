#include "memosim/bench/support/hex_dump.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/hex.h"

static const char DIGITS[] = "0123456789abcdefABCDEF";

enum { RECORD_FRAME_BYTES = 5 };  // in Intel HEX: the length, an address, the type and a checksum

typedef struct dump_reader {
  int offset_base;
  size_t offset_unit;
  uint8_t *bytes;
  size_t size, count;
  size_t row_bytes;  // of the last row
  bool repeats;      // a * stands for more rows like the last
} dump_reader;

static bool is_remark(const char *line) {
  return *line == '\0' || *line == '\n' || *line == '#' || strncmp(line, "//", 2) == 0;
}

static const char *after_prefix(const char *number) {
  return number + (strncasecmp(number, "0x", 2) == 0 ? 2 : 0);
}

// hexdump and od give offsets 6 or 7 digits and no colon, and print a group as a little-endian
// number.
static bool is_od_offset(const char *offset) {
  const size_t digits = strspn(offset, DIGITS);
  return (digits == 6 || digits == 7) && offset[digits] == ' ';
}

bool hex_dump_recognise(const text_file *file) {
  const char *line = file->rest + strspn(file->rest, " \n");
  while (*line != '\0' && is_remark(line)) {
    line += strcspn(line, "\n");
    line += strspn(line, " \n");
  }
  if (*line == ':') {
    return strspn(line + 1, DIGITS) >= 2 * RECORD_FRAME_BYTES;
  }
  line = after_prefix(line);
  const size_t zeros = strspn(line, "0");
  const bool colon = strncmp(line + zeros, ": ", 2) == 0;
  const char *group = line + zeros + colon + strspn(line + zeros + colon, " ");
  size_t digits = 0;
  for (const char *at = group; *at != '\0' && strchr("\n#/", *at) == NULL; at++) {
    digits += strchr(DIGITS, *at) != NULL;
  }
  const bool of_bytes = zeros >= 4 && line[zeros] == ' ' && strspn(group, DIGITS) == 2;
  return zeros > 0 && digits >= 8 && (colon || of_bytes || (zeros >= 6 && is_od_offset(line)));
}

static bool reach_offset(dump_reader *r, size_t offset, error_text *error) {
  for (; r->repeats && r->row_bytes != 0 && r->count < offset && r->count < r->size; r->count++) {
    r->bytes[r->count] = r->bytes[r->count - r->row_bytes];
  }
  r->repeats = false;
  return offset == r->count ||
         error_set(error, "this line's offset does not follow the %zu bytes before it", r->count);
}

// od and hexdump mark their column of characters. Any other follows a wider gap, and has at most
// one for each byte.
static bool ends_row(const char *gap, size_t row_bytes, bool by_od) {
  const char *rest = gap + strspn(gap, " ");
  return is_remark(rest) || *rest == '|' || *rest == '>' ||
         (!by_od && rest - gap >= 2 && strlen(rest) <= row_bytes);
}

// Of Intel HEX. Types above 0 end the file, or give an origin, which for a card is 0.
static bool read_record(dump_reader *r, const char *digits, error_text *error) {
  uint8_t record[RECORD_FRAME_BYTES + UINT8_MAX] = {0};
  size_t length = 0;
  if (!hex_parse(digits, record, NULL, sizeof record, &length, error)) {
    return false;
  }
  unsigned sum = 0;
  for (size_t i = 0; i < length; i++) {
    sum += record[i];
  }
  if (length != RECORD_FRAME_BYTES + (size_t)record[0] || sum % 256 != 0) {
    return error_set(error, "this record of Intel HEX has a wrong length or checksum");
  }
  if (record[3] != 0) {
    return true;
  }
  if (r->count + record[0] > r->size) {
    return error_set(error, "the dump has more than the card's %zu bytes", r->size);
  }
  const bool follows = reach_offset(r, (size_t)record[1] << 8 | record[2], error);
  memcpy(r->bytes + r->count, record + 4, record[0]);
  r->count += record[0];
  return follows;
}

static bool read_row(dump_reader *r, char *line, error_text *error) {
  if (strcmp(line, "*") == 0) {
    r->repeats = true;
    return true;
  }
  const bool by_od = is_od_offset(line);
  char *at = NULL;
  const size_t offset = strtoul(line, &at, r->offset_base) * r->offset_unit;
  if (!reach_offset(r, offset, error)) {
    return false;
  }
  at += *at == ':';
  for (r->row_bytes = 0; !ends_row(at, r->row_bytes, by_od);) {
    at += strspn(at, " ");
    char group[40];
    const size_t digits = strcspn(at, " ");
    snprintf(group, sizeof group, "%.*s", (int)digits, at);
    uint8_t bytes[sizeof group];
    size_t length = 0;
    if (!hex_parse(group, bytes, NULL, sizeof bytes, &length, error)) {
      return false;
    }
    if (r->count + length > r->size) {
      return error_set(error, "the dump has more than the card's %zu bytes", r->size);
    }
    for (size_t i = 0; i < length; i++) {
      r->bytes[r->count++] = bytes[by_od ? length - 1 - i : i];
    }
    r->row_bytes += length;
    at += digits;
  }
  return true;
}

static bool read_dump(dump_reader r, const text_file *file, error_text *error) {
  text_file copy = text_copy(file);
  bool read = true;
  for (char *line = NULL; read && (line = text_next_line(&copy, NULL)) != NULL;) {
    read = is_remark(line) ||
           (*line == ':' ? read_record(&r, line + 1, error) : read_row(&r, line, error));
  }
  read = read && (r.count == r.size ||
                  error_set(error, "the dump ends after %zu of %zu bytes", r.count, r.size));
  text_free(&copy);
  return read || error_locate(error, copy.name, copy.line);
}

bool hex_dump_parse(const text_file *file, uint8_t *bytes, size_t size, error_text *error) {
  error_text ignored;
  return read_dump((dump_reader){16, 1, bytes, .size = size}, file, error) ||
         read_dump((dump_reader){8, 1, bytes, .size = size}, file, &ignored) ||
         read_dump((dump_reader){10, 1, bytes, .size = size}, file, &ignored) ||
         read_dump((dump_reader){16, 4, bytes, .size = size}, file, &ignored);
}

bool hex_dump_parse_bare(text_file *file, uint8_t *bytes, size_t size, const char *owner,
                         error_text *error) {
  size_t count = 0;
  for (char *line = NULL; (line = text_next_line(file, "# //")) != NULL;) {
    uint8_t row[HEX_DUMP_MAX_BYTES];
    size_t length = 0;
    if (!hex_parse(line, row, NULL, sizeof row, &length, error)) {
      return false;
    }
    if (count + length > size) {
      return error_set(error, "there are more bytes than the %zu of %s", size, owner);
    }
    memcpy(bytes + count, row, length);
    count += length;
  }
  return count == size ||
         error_set(error, "the file ends after %zu bytes: %s has %zu", count, owner, size);
}

bool hex_dump_is_raw(file_bytes content, bool is_text, size_t size, error_text *error) {
  bool binary = false;
  for (size_t i = 0; i < content.size; i++) {
    binary |= (uint8_t)content.bytes[i] < '\t' || (uint8_t)content.bytes[i] > '~';
  }
  if (!is_text && content.size != size) {
    const error_text cause = *error;
    error_set(error, "%.900s; and a raw dump has %zu bytes, not %zu", cause.text, size,
              content.size);
  }
  return binary && content.size == size;
}
