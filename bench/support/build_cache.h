// Keeps what is slow to make, under $XDG_CACHE_HOME/memosim (by default ~/.cache/memosim).
//
// An entry is a folder, named by a hash of all that went into it. It appears whole or not at all,
// and never changes. Of several processes that want one at once, one makes it and the others wait.
// One whose files have been damaged is made again, and one unused for a month is deleted.
#ifndef MEMOSIM_BENCH_SUPPORT_BUILD_CACHE_H
#define MEMOSIM_BENCH_SUPPORT_BUILD_CACHE_H

#include "memosim/bench/support/file_hash.h"

// Fills an empty folder. The folder is renamed afterwards, so store no path into it.
typedef bool build_cache_maker(void *context, const char *folder, error_text *error);

// The entry's folder, to free; made first if need be. NULL if that failed, and nothing is kept.
// `kind` is a word that starts its name.
char *build_cache_entry(const char *kind, const file_hash *key, build_cache_maker *make,
                        void *context, error_text *error);

// The path, to free, of an entry's only file, which has this name and these bytes.
char *build_cache_file(const char *name, const void *bytes, size_t size, error_text *error);

// A path in the cache, to free, for a file that the caller looks after itself. It is deleted a
// month after it was last changed. NULL if there is nowhere to keep a cache.
char *build_cache_path(const char *kind, const file_hash *key, error_text *error);

// For a maker: writes one file of its folder.
bool build_cache_write(const char *folder, const char *name, const void *bytes, size_t size,
                       error_text *error);

// As `mkdir -p`. False unless the folder can then be written.
bool build_cache_make_folders(char *path);

// Deletes a folder and all within it, following no link.
void build_cache_remove(const char *path);

#endif
