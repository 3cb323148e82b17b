// The files that a design might use, and the choice of those that its top module does.
#ifndef MEMOSIM_BENCH_DESIGN_SOURCE_POOL_H
#define MEMOSIM_BENCH_DESIGN_SOURCE_POOL_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/design/outline.h"

// Where several files declare a unit, the lowest rank has it.
enum { RANK_NAMED, RANK_FOUND, RANK_ASIDE };

typedef struct pool_file {
  char *path;
  unsigned rank;
  verilog_outline outline;
  bool used;      // by the design, as a source or otherwise
  bool included;  // by a file that is used
  bool placed;    // among the design's sources
} pool_file;

typedef struct source_pool {
  pool_file **files;
  size_t count;
  string_list others;  // files that are not Verilog by their names, but may be included
  string_list vhdl;    // those of them that are VHDL, and not aside
} source_pool;

// Gives the file that the pool has already, if it has.
pool_file *source_pool_add(source_pool *pool, const char *path, unsigned rank);
// With its subfolders, but not what is hidden. Those named like tb/ or build/ get RANK_ASIDE.
bool source_pool_add_folder(source_pool *pool, const char *folder, error_text *error);
void source_pool_free(source_pool *pool);

// Marks a file as used, with all that it needs in turn, and adds include folders to the design.
// False if a unit or an include file could be either of two.
bool source_pool_use(source_pool *pool, pool_file *file, rtl_design *design, error_text *error);

// *file is NULL if none declares it. False if two do, at one rank.
bool source_pool_find_unit(const source_pool *pool, const char *unit, pool_file **file,
                           error_text *error);

#endif
