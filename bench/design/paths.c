#include "memosim/bench/design/paths.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/support/text.h"

bool path_has_ending(const char *path, const char *endings) {
  const char *dot = strrchr(path, '.');
  return dot != NULL && text_find_in_list(endings, ' ', dot) != 0;
}

bool path_is_verilog_source(const char *path) {
  return path_has_ending(path, ".v .sv .vg .vlog");
}

bool path_is_verilog_header(const char *path) {
  return path_has_ending(path, ".vh .svh .vi .svi .inc");
}

bool path_is_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool path_is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

char *path_folder(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash == NULL ? formatted(".")
                       : formatted("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *path_resolve(const char *folder, const char *path) {
  char *joined = formatted("%s/%s", path[0] == '/' ? "" : folder, path);
  char *resolved = NULL;
  if (path_is_file(joined)) {
    char *parent = path_folder(joined);
    char *real_parent = realpath(parent, NULL);
    resolved = real_parent != NULL ? formatted("%s%s", real_parent, strrchr(joined, '/')) : NULL;
    free(real_parent);
    free(parent);
  } else if (path_is_folder(joined)) {
    resolved = realpath(joined, NULL);
  }
  free(joined);
  return resolved;
}
