// A user's RTL as a list of sources and settings, fit for any tool that reads Verilog.
#ifndef MEMOSIM_BENCH_DESIGN_DESIGN_H
#define MEMOSIM_BENCH_DESIGN_DESIGN_H

#include "memosim/bench/support/error.h"
#include "memosim/bench/support/string_list.h"

#define RTL_DESIGN_TOP "memo_chip"

// What a simulation of the design leaves out. ignored.h words them.
typedef enum rtl_ignored {
  IGNORED_ASSERTION,
  IGNORED_BIND,
  IGNORED_COVER,
  IGNORED_FINAL_CHECK,
  IGNORED_CLOCK,  // a delay that paces a process, which cannot run without it
  IGNORED_DELAY,
  IGNORED_SHORT_DELAY,
  IGNORED_SPECIFY,
  IGNORED_TIME,
  IGNORED_MISSING_DATA,
  IGNORED_UNKNOWN_DATA,
  IGNORED_VHDL_DELAY,
  IGNORED_VHDL_SHORT_DELAY,
  IGNORED_VHDL_CHECK,
  IGNORED_KINDS
} rtl_ignored;

// Every path in it is absolute.
typedef struct rtl_design {
  char *top;
  string_list sources;                 // in the order to read them
  string_list libraries;               // -v: files that give only the modules that the sources lack
  string_list include_folders;         // in the order to search them
  string_list defines;                 // NAME or NAME=VALUE
  string_list parameters;              // NAME=VALUE, of the top module
  bool verilog_2005;                   // in its .v files, SystemVerilog's keywords are plain names
  string_list files;                   // the user's own that it uses, as far as their words tell
  string_list originals, copies;       // each file that rewrite.h has replaced, and by what
  string_list ignored[IGNORED_KINDS];  // places, as "rx.v:12"
} rtl_design;

// Takes a folder, a source file or a file list. Free the design even if this fails.
bool rtl_design_read(const char *path, rtl_design *design, error_text *error);
rtl_design rtl_design_copy(const rtl_design *design);
void rtl_design_free(rtl_design *design);

#endif
