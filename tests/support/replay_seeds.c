// Runs a fuzz harness over a folder of seed inputs, without libFuzzer.
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "memosim/tests/support/check.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int main(int argc, char **argv) {
  static uint8_t input[1 << 20];
  char pattern[4096];
  glob_t seeds;
  snprintf(pattern, sizeof pattern, "%s/*", argc == 2 ? argv[1] : "");
  if (argc != 2 || glob(pattern, 0, NULL, &seeds) != 0) {
    fprintf(stderr, "give a folder of seeds\n");
    return EXIT_FAILURE;
  }
  for (size_t i = 0; i < seeds.gl_pathc; i++) {
    check_context("%s", seeds.gl_pathv[i]);
    FILE *file = fopen(seeds.gl_pathv[i], "rb");
    if (CHECK(file != NULL)) {
      const size_t size = fread(input, 1, sizeof input, file);
      fclose(file);
      CHECK_EQ(LLVMFuzzerTestOneInput(input, size), 0);
    }
  }
  globfree(&seeds);
  return check_verdict();
}
