#include "memosim/bench/memo/memo_image.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_words.h"
#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/hex_dump.h"
#include "memosim/model/memo/map.h"
#include "memosim/model/memo/memo.h"

#define IMAGE_MARK "GemClub-Memo image, format "
enum { IMAGE_FORMAT = 1, MODE_WORD = 4 };

typedef enum image_form {
  MARKED,       // its heading says the byte order
  WHOLE_WORDS,  // as Verilog would read them
  TYPED_BYTES,
  DUMP,
} image_form;

static bool has_live_mode(uint32_t word) {
  return word >> 30 == 1 || word >> 30 == 2;
}

// Read gives each word's least significant byte first, and a dump may be in either order. The
// manufacturer's word shows which, or else the mode suggests it.
static bool take_words(const uint8_t *bytes, image_form form, const char *name,
                       uint32_t words[MEMO_WORDS], error_text *error) {
  memo_sample_words(words);
  const uint32_t manufacturer = words[0];
  for (size_t i = 0; i < MEMO_IMAGE_BYTES; i++) {
    words[i / 4] = words[i / 4] << 8 | bytes[i];
  }
  const bool shown = __builtin_bswap32(words[0]) == manufacturer;
  const bool suggested = form != MARKED && words[0] != manufacturer &&
                         has_live_mode(__builtin_bswap32(words[MODE_WORD]));
  if (shown && form == WHOLE_WORDS) {
    return error_set(error,
                     "%s: wrong byte order: word 00 is %08" PRIX32 ", not %08" PRIX32
                     ". Write each word most significant byte first, or put '// " IMAGE_MARK
                     "%d' above them to take them as they are",
                     name, words[0], manufacturer, IMAGE_FORMAT);
  }
  const bool blocked = !has_live_mode(words[MODE_WORD]);
  if (form != MARKED && (shown || (suggested && blocked && form == DUMP))) {
    for (size_t i = 0; i < MEMO_WORDS; i++) {
      words[i] = __builtin_bswap32(words[i]);
    }
    error_warn("%s: the byte order is taken to be that of Read, least significant first", name);
  } else if (shown || (suggested && (blocked || form == DUMP))) {
    error_warn("%s: the byte order may be wrong: it is taken as most significant first", name);
  }
  return true;
}

bool memo_image_parse(text_file *file, uint32_t words[MEMO_WORDS], error_text *error) {
  const char *mark = strcasestr(file->rest, IMAGE_MARK);
  const unsigned long format = mark != NULL ? strtoul(mark + strlen(IMAGE_MARK), NULL, 10) : 0;
  if (format > IMAGE_FORMAT) {
    size_t line = 1;
    for (const char *at = file->rest; at < mark; at++) {
      line += *at == '\n';
    }
    error_set(error, "format %lu needs a later memosim; this one reads format %d", format,
              IMAGE_FORMAT);
    return error_locate(error, file->name, line);
  }
  uint8_t bytes[MEMO_IMAGE_BYTES];
  if (hex_dump_recognise(file)) {
    return hex_dump_parse(file, bytes, sizeof bytes, error) &&
           take_words(bytes, DUMP, file->name, words, error);
  }
  bool whole_words = false;
  if (!memo_words_parse(file, bytes, &whole_words, error)) {
    return false;
  }
  const image_form form = whole_words ? WHOLE_WORDS : TYPED_BYTES;
  return take_words(bytes, mark != NULL ? MARKED : form, file->name, words, error);
}

bool memo_image_load(const char *path, uint32_t words[MEMO_WORDS], error_text *error) {
  if (path == NULL) {
    memo_sample_words(words);
    return true;
  }
  file_bytes content;
  if (!file_read(path, &content, error)) {
    return false;
  }
  const char *name = file_name(path);
  text_file file;
  const bool is_text = text_decode(&file, name, content.bytes, content.size, error);
  bool loaded = is_text && memo_image_parse(&file, words, error);
  if (!loaded && hex_dump_is_raw(content, is_text, MEMO_IMAGE_BYTES, error)) {
    loaded = take_words((const uint8_t *)content.bytes, DUMP, name, words, error);
  }
  text_free(&file);
  free(content.bytes);
  return loaded;
}

void memo_image_write(FILE *out, const uint32_t words[MEMO_WORDS]) {
  fprintf(out, "// " IMAGE_MARK "%d: 64 words in address order, most significant byte first\n",
          IMAGE_FORMAT);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    fprintf(out, "%08" PRIX32 " // %02X %s\n", words[address], address,
            memo_area_of((uint8_t)address)->name);
  }
}
