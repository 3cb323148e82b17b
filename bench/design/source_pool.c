#include "memosim/bench/design/source_pool.h"

#include <fts.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/text.h"

enum { FOLDER_ITEMS_MAX = 20000 };

static bool same_file(const char *a, const char *b) {
  struct stat first;
  struct stat second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

pool_file *source_pool_add(source_pool *pool, const char *path, unsigned rank) {
  for (size_t i = 0; i < pool->count; i++) {
    const char *known = pool->files[i]->path;
    if (strcmp(strrchr(known, '/'), strrchr(path, '/')) == 0 && same_file(known, path)) {
      pool->files[i]->rank = rank < pool->files[i]->rank ? rank : pool->files[i]->rank;
      return pool->files[i];
    }
  }
  pool_file *file = allocated(calloc(1, sizeof *file));
  file->path = formatted("%s", path);
  file->rank = rank;
  verilog_outline_read(path, &file->outline);
  pool->files = allocated(reallocarray(pool->files, pool->count + 1, sizeof(pool_file *)));
  pool->files[pool->count++] = file;
  return file;
}

// Such folders hold stubs, netlists and old copies of the design's own modules.
static bool is_aside(const char *folder_name) {
  static const char NAMES[] =
      "tb testbench test tests bench sim dv verif formal build obj_dir syn synth memosim-signoff";
  return text_find_in_list(NAMES, ' ', folder_name) != 0;
}

static int by_name(const FTSENT **a, const FTSENT **b) {
  return strcmp((*a)->fts_name, (*b)->fts_name);
}

bool source_pool_add_folder(source_pool *pool, const char *folder, error_text *error) {
  char *roots[] = {formatted("%s", folder), NULL};
  FTS *walk = allocated(fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, by_name));
  size_t items = 0;
  for (FTSENT *item; items < FOLDER_ITEMS_MAX && (item = fts_read(walk)) != NULL; items++) {
    if (item->fts_level == FTS_ROOTLEVEL) {
      continue;
    }
    const bool aside = item->fts_parent->fts_number != 0;
    if (item->fts_name[0] == '.') {
      fts_set(walk, item, FTS_SKIP);
    } else if (item->fts_info == FTS_D) {
      item->fts_number = aside || is_aside(item->fts_name);
    } else if (item->fts_info != FTS_F) {
      continue;
    } else if (path_is_verilog_source(item->fts_name) || path_is_verilog_header(item->fts_name)) {
      source_pool_add(pool, item->fts_path, aside ? RANK_ASIDE : RANK_FOUND);
    } else {
      string_list_add(&pool->others, item->fts_path);
      if (!aside && path_is_vhdl(item->fts_name)) {
        string_list_add(&pool->vhdl, item->fts_path);
      }
    }
  }
  fts_close(walk);
  free(roots[0]);
  return items < FOLDER_ITEMS_MAX ||
         error_set(error, "%s holds too many files to search for RTL: give a .f list", folder);
}

void source_pool_free(source_pool *pool) {
  for (size_t i = 0; i < pool->count; i++) {
    verilog_outline_free(&pool->files[i]->outline);
    free(pool->files[i]->path);
    free(pool->files[i]);
  }
  free(pool->files);
  string_list_free(&pool->others);
  string_list_free(&pool->vhdl);
  *pool = (source_pool){0};
}

// Keeps the best file so far, and one that is as good.
typedef struct contest {
  pool_file *best, *rival;
} contest;

static void enter(contest *c, pool_file *file) {
  if (c->best == NULL || file->rank < c->best->rank) {
    *c = (contest){file, NULL};
  } else if (file->rank == c->best->rank && file->rank != RANK_NAMED) {
    c->rival = file;
  }
}

static bool decide(const contest *c, const char *name, error_text *error) {
  return c->rival == NULL ||
         error_set(error, "%s could come from %s or from %s: give a .f list that names one", name,
                   c->best->path, c->rival->path);
}

bool source_pool_find_unit(const source_pool *pool, const char *unit, pool_file **file,
                           error_text *error) {
  contest c = {0};
  for (size_t i = 0; i < pool->count; i++) {
    if (string_list_has(&pool->files[i]->outline.units, unit)) {
      enter(&c, pool->files[i]);
    }
  }
  *file = c.best;
  return decide(&c, unit, error);
}

// The length of the folder from which `name` leads to `path`, or 0.
static size_t folder_length(const char *path, const char *name) {
  const size_t length = strlen(path) > strlen(name) ? strlen(path) - strlen(name) - 1 : 0;
  return path[length] == '/' && strcmp(path + length + 1, name) == 0 ? length : 0;
}

static pool_file *add_if_there(source_pool *pool, const char *folder, const char *name) {
  char *path = path_resolve(folder, name);
  pool_file *file = path && path_is_file(path) ? source_pool_add(pool, path, RANK_ASIDE) : NULL;
  free(path);
  return file;
}

// *found stays NULL if there is none: it may stand under an `ifdef, and if not Verilator will say.
static bool find_include(source_pool *pool, const pool_file *from, const char *name,
                         rtl_design *design, pool_file **found, error_text *error) {
  string_list *folders = &design->include_folders;
  char *folder = path_folder(from->path);
  pool_file *beside = add_if_there(pool, folder, name);
  for (size_t i = 0; *found == NULL && i < folders->count; i++) {
    *found = add_if_there(pool, folders->items[i], name);
  }
  contest c = {*found != NULL ? *found : beside, NULL};
  if (*found != NULL && beside != NULL && beside != *found && from->rank != RANK_NAMED) {
    c.rival = beside;  // one search path cannot give each file its own
  } else if (c.best == NULL) {
    for (size_t i = 0; i < pool->others.count; i++) {
      if (folder_length(pool->others.items[i], name) > 0) {
        source_pool_add(pool, pool->others.items[i], RANK_FOUND);
      }
    }
    for (size_t i = 0; i < pool->count; i++) {
      if (folder_length(pool->files[i]->path, name) > 0) {
        enter(&c, pool->files[i]);
      }
    }
    if (c.best != NULL) {
      free(folder);
      folder = formatted("%.*s", (int)folder_length(c.best->path, name), c.best->path);
    }
  }
  if (*found == NULL && c.best != NULL) {
    string_list_add_once(folders, folder);
  }
  free(folder);
  *found = c.best;
  return decide(&c, name, error);
}

// NOLINTNEXTLINE(misc-no-recursion): it enters each file once
bool source_pool_use(source_pool *pool, pool_file *file, rtl_design *design, error_text *error) {
  if (file == NULL || file->used) {
    return true;
  }
  file->used = true;
  string_list_add_once(&design->files, file->path);
  const verilog_outline *outline = &file->outline;
  bool clear = true;
  for (size_t i = 0; clear && i < outline->includes.count; i++) {
    pool_file *header = NULL;
    clear = find_include(pool, file, outline->includes.items[i], design, &header, error) &&
            source_pool_use(pool, header, design, error);
    if (header != NULL) {
      header->included = true;
    }
  }
  for (size_t i = 0; clear && i < outline->mentions.count; i++) {
    const char *unit = outline->mentions.items[i];
    pool_file *home = NULL;
    clear = string_list_has(&outline->units, unit) ||
            (source_pool_find_unit(pool, unit, &home, error) &&
             source_pool_use(pool, home, design, error));
  }
  return clear;
}
