// The names of a design's files.
#ifndef MEMOSIM_BENCH_DESIGN_PATHS_H
#define MEMOSIM_BENCH_DESIGN_PATHS_H

#include "memosim/bench/support/string_list.h"

// `endings` is a list such as ".v .sv". Case does not matter.
bool path_has_ending(const char *path, const char *endings);
bool path_is_verilog_source(const char *path);
bool path_is_verilog_header(const char *path);
bool path_is_vhdl(const char *path);
bool path_is_file(const char *path);
bool path_is_folder(const char *path);

// These return new strings.
char *path_folder(const char *path);
// `path` as seen from `folder`, made absolute; NULL if nothing is there. A link to a file keeps its
// own name and place, since its neighbours are the ones that it includes.
char *path_resolve(const char *folder, const char *path);

// Verilator 5.006 cuts a file's name at its first space, in messages and in coverage. It is
// therefore given "%N/PATH", with %20 for each space. These leave any other path as it is.
char *path_alias(const char *path, size_t number);
char *path_unalias(const char *alias);

// The whole of a file of any size, as it is. NULL if it cannot be read.
char *path_read(const char *path);
string_list path_read_lines(const char *path);

// The files of a folder whose names match, without the folder.
string_list path_list_folder(const char *folder, const char *pattern);

#endif
