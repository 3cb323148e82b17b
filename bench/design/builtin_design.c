#include "memosim/bench/design/builtin_design.h"

#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/embed.h"

EMBED_FILE(builtin_design, BUILTIN_DESIGN);

const char *builtin_design_path(error_text *error) {
  static char *path;
  if (path == NULL) {
    path = build_cache_file("memo_chip.sv", builtin_design_start,
                            (size_t)(builtin_design_end - builtin_design_start), error);
  }
  return path;
}
