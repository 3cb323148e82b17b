// Finds the Verilated build to run. A path is that of --rtl: a module, or sources to build one
// from. A process reads each path once, and keeps that design to its end.
#ifndef MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_SOURCE_H
#define MEMOSIM_BENCH_ENGINES_VERILATOR_RTL_SOURCE_H

#include "memosim/bench/engines/verilator/rtl_build.h"
#include "memosim/bench/engines/verilator/rtl_core.h"

// With NULL, one of the program's own builds. A module is what it is, whatever the flavour.
const rtl_core_ops *rtl_source_load(const char *path, rtl_flavour flavour, error_text *error);
const rtl_core_ops *rtl_source_find(const char *path, bool probed, error_text *error);

// Makes the builds from now on offer this array, as "u_ee.mem", to open_array. NULL does nothing.
bool rtl_source_expose_array(const char *path, const char *array, error_text *error);

// True for a folder, a source file or a file list; false for a module and for NULL.
bool rtl_source_has_design(const char *path);
const rtl_elaboration *rtl_source_design(const char *path, error_text *error);

// Of the module's bytes, or of the design's files and settings.
bool rtl_source_identify(const char *path, file_hash *identity, error_text *error);

#endif
