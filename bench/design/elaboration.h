// A design that Verilator has accepted, with the right ports, and what names it in the cache.
#ifndef MEMOSIM_BENCH_DESIGN_ELABORATION_H
#define MEMOSIM_BENCH_DESIGN_ELABORATION_H

#include "memosim/bench/design/harness.h"
#include "memosim/bench/design/verilator.h"

typedef struct rtl_elaboration {
  char *name;  // the path as the user gave it
  rtl_design design;
  rtl_harness harness;
  string_list files;       // all that Verilator read, include files among them
  string_list data_files;  // those for $readmemh and $readmemb
  file_hash key;           // of settings, paths and contents: start a cache entry's key from it
  file_hash source_key;    // the same without the data, which a Verilated model reads as it starts
  file_hash identity;      // of settings and contents: the same in any folder, on any machine
  char *array_name;        // NULL, or that of the arrays which builds must offer to a back door
} rtl_elaboration;

// Runs Verilator only if the cache has not seen this design. Free it even if this fails.
bool rtl_elaborate(const char *path, rtl_elaboration *elaboration, error_text *error);
void rtl_elaboration_free(rtl_elaboration *elaboration);

// A cache entry's maker calls this last: false if a file has changed since `key` was taken.
bool rtl_elaboration_holds(const rtl_elaboration *elaboration, error_text *error);

// Runs Verilator on the design with more `options`, writing into `folder`. It ends with the above.
bool rtl_elaboration_verilate(const rtl_elaboration *elaboration, const char *options,
                              const char *folder, error_text *error);

#endif
