// A list of files, as a ".f" file: the arguments that simulators share for naming sources.
#ifndef MEMOSIM_BENCH_DESIGN_FILE_LIST_H
#define MEMOSIM_BENCH_DESIGN_FILE_LIST_H

#include "memosim/bench/design/design.h"

typedef struct file_list {
  rtl_design *design;  // takes the sources, libraries, settings, and the top if the list names one
  string_list *vhdl;   // takes the VHDL files, as vhdl_sources has them
  string_list liberty_files;
  unsigned lists_read;
  string_list library_folders;  // -y
  string_list library_endings;  // +libext+
  string_list bases;            // the folders from which its relative paths start
} file_list;

// Free it even if this fails; that leaves the design.
bool file_list_read(const char *path, file_list *list, error_text *error);
void file_list_free(file_list *list);

#endif
