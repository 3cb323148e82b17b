// Replaces a file of a design by an edited copy in the cache. The copy keeps the original's name
// and lines in every tool's messages, and the original is never touched.
#ifndef MEMOSIM_BENCH_DESIGN_REWRITE_H
#define MEMOSIM_BENCH_DESIGN_REWRITE_H

#include "memosim/bench/design/design.h"

// `path` is always the original's. This is its text with the edits so far, to free.
char *rewrite_text(const rtl_design *design, const char *path);

// `text` must have the original's line ends.
bool rewrite_file(rtl_design *design, const char *path, const char *text, error_text *error);

#endif
