#include "memosim/bench/design/builtin_design.h"

#include <stdlib.h>

#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/embed.h"

#define FILE_NAME "memo_chip.sv"

EMBED_FILE(builtin_design, BUILTIN_DESIGN);

static size_t design_size(void) {
  return (size_t)(builtin_design_end - builtin_design_start);
}

static bool unpack(void *context, const char *folder, error_text *error) {
  (void)context;
  return build_cache_write(folder, FILE_NAME, builtin_design_start, design_size(), error);
}

const char *builtin_design_path(error_text *error) {
  static char *path;
  if (path == NULL) {
    file_hash key = {0};
    file_hash_add(&key, builtin_design_start, design_size());
    char *entry = build_cache_entry("builtin", &key, unpack, NULL, error);
    path = entry != NULL ? formatted("%s/" FILE_NAME, entry) : NULL;
    free(entry);
  }
  return path;
}
