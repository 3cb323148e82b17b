// A user's RTL as a list of sources and settings, fit for any tool that reads Verilog.
#ifndef MEMOSIM_BENCH_DESIGN_DESIGN_H
#define MEMOSIM_BENCH_DESIGN_DESIGN_H

#include "memosim/bench/support/error.h"
#include "memosim/bench/support/string_list.h"

#define RTL_DESIGN_TOP "memo_chip"

// Every path in it is absolute.
typedef struct rtl_design {
  char *top;
  string_list sources;          // in the order to read them
  string_list libraries;        // -v: files that give only the modules that the sources lack
  string_list include_folders;  // in the order to search them
  string_list defines;          // NAME or NAME=VALUE
  string_list parameters;       // NAME=VALUE, of the top module
  bool verilog_2005;            // in its .v files, SystemVerilog's keywords are plain names
} rtl_design;

// Takes a folder, a source file or a file list. Free the design even if this fails.
bool rtl_design_read(const char *path, rtl_design *design, error_text *error);
void rtl_design_free(rtl_design *design);

#endif
