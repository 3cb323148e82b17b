#include "memosim/bench/support/text.h"

#include <ctype.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/utf8.h"
#include "memosim/waves/text/plain.h"

enum { DOS_END_OF_FILE = 0x1A };

// Returns how many bytes of UTF-8 it made; *whole says whether they are all of the input.
static size_t to_utf8(const char *encoding, const uint8_t *bytes, size_t size, uint8_t *utf8,
                      size_t capacity, bool *whole) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  char *in = (char *)bytes;
  char *out = (char *)utf8;
  *whole = false;
  if ((intptr_t)converter != -1) {
    *whole = iconv(converter, &in, &size, &out, &capacity) != (size_t)-1;
    iconv_close(converter);
  }
  return (size_t)(out - (char *)utf8);
}

static bool is_space(uint32_t code) {
  return code == '\t' || code == '\f' || code == '\v' || code == 0xA0 ||
         (code >= 0x2000 && code <= 0x200A) || code == 0x202F || code == 0x205F || code == 0x3000;
}

static bool is_invisible(uint32_t code) {
  return code == 0xFEFF || code == 0xAD || (code >= 0x200B && code <= 0x200F) || code == 0x2060 ||
         code == DOS_END_OF_FILE;
}

// Appends one character in its plain form. A byte that is not UTF-8 is taken as Windows-1252.
static char *put_plain(char *out, const uint8_t *at, size_t length, uint32_t code) {
  if (is_space(code)) {
    *out++ = ' ';
  } else if (code == 0x2212) {  // a word processor's minus sign
    *out++ = '-';
  } else if (is_invisible(code)) {
    return out;
  } else if (length == 0 && code < 0xA0) {
    bool whole = false;
    out += to_utf8("WINDOWS-1252", at, 1, (uint8_t *)out, 3, &whole);
  } else if (length == 0) {
    *out++ = (char)(0xC0 | code >> 6);
    *out++ = (char)(0x80 | (code & 0x3F));
  } else {
    out = mempcpy(out, at, length);
  }
  return out;
}

// Of a terminal's ESC [ ... m, which comes along with pasted output; 0 if none starts here.
static size_t colour_code_length(const uint8_t *bytes, size_t size) {
  if (size < 3 || bytes[0] != '\033' || bytes[1] != '[') {
    return 0;
  }
  size_t length = 2;
  while (length < size && (isdigit(bytes[length]) || bytes[length] == ';')) {
    length++;
  }
  return length < size && bytes[length] == 'm' ? length + 1 : 0;
}

static bool normalise(text_file *file, const uint8_t *bytes, size_t size, error_text *error) {
  char *out = file->utf8 = file->rest = allocated(malloc(3 * size + 1));
  const char *line_start = out;
  file->line = 1;
  for (size_t i = 0; i < size;) {
    for (; i + 1 < size && bytes[i] >= ' ' && bytes[i] <= '~'; i++) {  // most are plain already
      *out++ = (char)bytes[i];
    }
    if (out - line_start > TEXT_MAX_LINE_BYTES) {
      break;
    }
    const size_t colour = colour_code_length(bytes + i, size - i);
    if (colour != 0) {
      i += colour;
      continue;
    }
    uint32_t code = 0;
    const size_t length = utf8_character(bytes + i, size - i, &code);
    if (code == 0 && length == 1) {
      return error_set(error, "a zero byte: this is not a text file");
    }
    if (bytes[i] == '\n' || bytes[i] == '\r') {
      i += bytes[i] == '\r' && i + 1 < size && bytes[i + 1] == '\n';
      *out++ = '\n';
      line_start = out;
      file->line++;
    } else {
      out = put_plain(out, bytes + i, length, length != 0 ? code : bytes[i]);
    }
    i += length != 0 ? length : 1;
  }
  *out = '\0';
  return out - line_start <= TEXT_MAX_LINE_BYTES ||
         error_set(error, "the line is longer than the limit of %d bytes", TEXT_MAX_LINE_BYTES);
}

bool text_decode(text_file *file, const char *name, const void *bytes, size_t size,
                 error_text *error) {
  *file = (text_file){.name = name};
  if (size > TEXT_MAX_BYTES) {
    return error_set(error, "%s: larger than the limit of %d MiB", name, TEXT_MAX_BYTES >> 20);
  }
  const char *encoding = plain_wide_encoding(bytes, size);
  uint8_t *narrow = NULL;
  bool whole = true;
  if (encoding != NULL) {
    narrow = allocated(malloc(2 * size));
    size = to_utf8(encoding, bytes, size, narrow, 2 * size, &whole);
  }
  const bool decoded = normalise(file, narrow != NULL ? narrow : bytes, size, error) &&
                       (whole || error_set(error, "not text, or damaged %s", encoding));
  free(narrow);
  if (!decoded) {
    error_locate(error, name, file->line);
    text_free(file);
  }
  file->line = 0;
  return decoded;
}

bool text_load(text_file *file, const char *path, error_text *error) {
  *file = (text_file){0};
  file_bytes content;
  const bool loaded = file_read(path, &content, error) &&
                      text_decode(file, file_name(path), content.bytes, content.size, error);
  free(content.bytes);
  return loaded;
}

text_file text_copy(const text_file *file) {
  char *rest = allocated(strdup(file->rest != NULL ? file->rest : ""));
  return (text_file){file->name, file->line, rest, rest};
}

void text_free(text_file *file) {
  free(file->utf8);
  file->utf8 = file->rest = NULL;
}

static bool starts_comment(const char *at, const char *marks) {
  while (marks != NULL && *marks != '\0') {
    const size_t length = strcspn(marks, " ");
    if (strncmp(at, marks, length) == 0) {
      return true;
    }
    marks += length + (marks[length] == ' ');
  }
  return false;
}

char *text_next_line(text_file *file, const char *comment) {
  if (file->rest == NULL || *file->rest == '\0') {
    return NULL;
  }
  char *line = strsep(&file->rest, "\n");
  file->line++;
  line = text_skip_spaces(line);
  char *end = line;
  // No mark starts with a letter or a digit.
  while (*end != '\0' &&
         (isalnum((unsigned char)*end) || *end == ' ' || !starts_comment(end, comment))) {
    char *closing_quote = *end == '"' ? strchr(end + 1, '"') : NULL;
    end = (closing_quote != NULL ? closing_quote : end) + 1;
  }
  while (end > line && end[-1] == ' ') {
    end--;
  }
  *end = '\0';
  return line;
}

char *text_next_filled_line(text_file *file, const char *comment) {
  char *line = text_next_line(file, comment);
  while (line != NULL && *line == '\0') {
    line = text_next_line(file, comment);
  }
  return line;
}

bool text_locate(const text_file *file, error_text *error) {
  return error_locate(error, file->name, file->line > 0 ? file->line : 1);
}

char *text_skip_spaces(char *text) {
  while (*text == ' ') {
    text++;
  }
  return text;
}

char *text_next_word(char **rest) {
  char *word = text_skip_spaces(*rest);
  char *end = strchrnul(word, ' ');
  *rest = text_skip_spaces(end);
  *end = '\0';
  return end != word ? word : NULL;
}

unsigned text_find_in_list(const char *list, char separator, const char *word) {
  for (unsigned number = 1; *list != '\0'; number++) {
    const size_t length = (size_t)(strchrnul(list, separator) - list);
    if (length == strlen(word) && strncasecmp(list, word, length) == 0) {
      return number;
    }
    list += length + (list[length] == separator);
  }
  return 0;
}

bool text_number(const char *word, const char *what, uint64_t min, uint64_t max, uint64_t *value,
                 error_text *error) {
  if (word == NULL) {
    return error_set(error, "%s is missing", what);
  }
  const char *end = strchr(word, '\0');
  const bool prefixed = strncasecmp(word, "0x", 2) == 0;
  const bool suffixed = !prefixed && end > word && tolower((unsigned char)end[-1]) == 'h';
  const unsigned base = prefixed || suffixed ? 16 : 10;
  const char *first = word + (prefixed ? 2 : word[0] == '+');
  end -= suffixed;
  bool valid = first < end;
  uint64_t number = 0;
  for (const char *at = first; valid && at < end; at++) {
    // A comma counts only between thousands: elsewhere it may be a decimal comma.
    if (at > first && (*at == '_' || (*at == ',' && strspn(at + 1, "0123456789") == 3))) {
      continue;
    }
    const char *digits = "0123456789abcdef";
    const char *digit = memchr(digits, tolower((unsigned char)*at), base);
    valid = digit != NULL && !__builtin_mul_overflow(number, base, &number) &&
            !__builtin_add_overflow(number, (uint64_t)(digit - digits), &number);
  }
  if (!valid || number < min || number > max) {
    return error_set(error,
                     "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%.40s'", what,
                     min, max, word);
  }
  *value = number;
  return true;
}

bool text_format_version(const char *word, unsigned latest, error_text *error) {
  uint64_t version = 0;
  return text_number(word, "the format's version", 1, UINT32_MAX, &version, error) &&
         (version <= latest ||
          error_set(error, "format %" PRIu64 " needs a later memosim; this one reads format %u",
                    version, latest));
}

bool text_take_lines_to_end(text_file *file, text_line_taker *take, void *self, error_text *error) {
  for (char *line = NULL; (line = text_next_filled_line(file, "#")) != NULL;) {
    if (strcasecmp(line, "end") == 0) {
      return text_next_filled_line(file, "#") == NULL ||
             error_set(error, "nothing may follow 'end'");
    }
    if (!take(self, line, error)) {
      return false;
    }
  }
  return error_set(error, "the image is cut short: its last line must be 'end'");
}
