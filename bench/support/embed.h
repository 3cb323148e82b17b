// Puts a file into the program, from SYMBOL_start to SYMBOL_end.
#ifndef MEMOSIM_BENCH_SUPPORT_EMBED_H
#define MEMOSIM_BENCH_SUPPORT_EMBED_H

#define EMBED_FILE(symbol, path)                                                    \
  __asm__(".pushsection .rodata\n" #symbol "_start: .incbin \"" path "\"\n" #symbol \
          "_end:\n.popsection");                                                    \
  extern const char symbol##_start[] __attribute__((visibility("hidden"))),         \
      symbol##_end[] __attribute__((visibility("hidden")))

#endif
