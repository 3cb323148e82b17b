// Parses any bytes as a Memo image. What parses must show, and survive being saved.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/memo_image.h"

static bool parse(const void *bytes, size_t size, uint32_t words[MEMO_WORDS]) {
  text_file file;
  error_text error;
  if (!text_decode(&file, "fuzz", bytes, size, &error)) {
    return false;
  }
  const bool parsed = memo_image_parse(&file, words, &error);
  text_free(&file);
  return parsed;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  uint32_t words[MEMO_WORDS];
  uint32_t again[MEMO_WORDS];
  if (!parse(data, size, words)) {
    return 0;
  }
  char *saved = NULL;
  FILE *out = allocated(open_memstream(&saved, &size));
  memo_image_write(out, words);
  fflush(out);
  if (!parse(saved, size, again) || memcmp(words, again, sizeof words) != 0) {
    abort();
  }
  memo_show(out, words, false);
  memo_show(out, words, true);
  fclose(out);
  free(saved);
  return 0;
}
