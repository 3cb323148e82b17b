// The names of a design's files.
#ifndef MEMOSIM_BENCH_DESIGN_PATHS_H
#define MEMOSIM_BENCH_DESIGN_PATHS_H

#include <stdbool.h>

// `endings` is a list such as ".v .sv". Case does not matter.
bool path_has_ending(const char *path, const char *endings);
bool path_is_verilog_source(const char *path);
bool path_is_verilog_header(const char *path);
bool path_is_file(const char *path);
bool path_is_folder(const char *path);

// These return new strings.
char *path_folder(const char *path);
// `path` as seen from `folder`, made absolute; NULL if nothing is there. A link to a file keeps its
// own name and place, since its neighbours are the ones that it includes.
char *path_resolve(const char *folder, const char *path);

#endif
