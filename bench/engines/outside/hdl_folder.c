#include "memosim/bench/engines/outside/hdl_folder.h"

#include <libgen.h>
#include <stdlib.h>
#include <unistd.h>

bool hdl_folder_find(char folder[PATH_MAX], error_text *error) {
  static const char *const PLACES[] = {"hdl", INSTALLED_LIBRARY_FOLDER "/hdl"};
  char program[PATH_MAX] = "";
  const char *home = readlink("/proc/self/exe", program, PATH_MAX - 1) > 0 ? dirname(program) : ".";
  bool found = false;
  for (size_t i = 0; i < sizeof PLACES / sizeof PLACES[0] && !found; i++) {
    char *library = formatted("%s/%s/memosim_hdl.so", home, PLACES[i]);
    found = access(library, R_OK) == 0 && realpath(dirname(library), folder) != NULL;
    free(library);
  }
  return found || error_set(error, "the modules are missing from %s/%s", home, PLACES[1]);
}
