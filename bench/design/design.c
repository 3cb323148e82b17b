#include "memosim/bench/design/design.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/file_list.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/source_pool.h"
#include "memosim/bench/support/text.h"

typedef struct reading {
  const char *path;  // as the user gave it
  rtl_design *design;
  source_pool pool;
  error_text *error;
} reading;

static bool declared(const source_pool *pool, const char *unit) {
  pool_file *file = NULL;
  error_text ambiguity;
  source_pool_find_unit(pool, unit, &file, &ambiguity);
  return file != NULL;
}

// By a module with ports: a testbench does not count.
static bool instantiated(const source_pool *pool, const char *module) {
  for (size_t i = 0; i < pool->count; i++) {
    const verilog_outline *outline = &pool->files[i]->outline;
    if (pool->files[i]->rank < RANK_ASIDE && string_list_has(&outline->needs, module) &&
        outline->with_ports.count > (size_t)string_list_has(&outline->with_ports, module)) {
      return true;
    }
  }
  return false;
}

// memo_chip; or else the one that a list names; or else the only module that could be the top.
static bool choose_top(reading *r) {
  if (declared(&r->pool, RTL_DESIGN_TOP)) {
    free(r->design->top);
    r->design->top = formatted(RTL_DESIGN_TOP);
  }
  if (r->design->top != NULL) {
    return true;
  }
  string_list roots = {0};
  for (size_t i = 0; i < r->pool.count; i++) {
    const string_list *modules = &r->pool.files[i]->outline.with_ports;
    for (size_t k = 0; r->pool.files[i]->rank < RANK_ASIDE && k < modules->count; k++) {
      if (!instantiated(&r->pool, modules->items[k])) {
        string_list_add_once(&roots, modules->items[k]);
      }
    }
  }
  char *names = string_list_join(&roots, ", ");
  if (roots.count == 1) {
    r->design->top = formatted("%s", names);
  } else {
    error_set(r->error, "%s has no module " RTL_DESIGN_TOP "%s%s%s", r->path,
              roots.count > 0 ? " to say which is the chip: " : "", names,
              r->pool.count == 0 ? ", nor any .v or .sv file" : "");
  }
  free(names);
  string_list_free(&roots);
  return r->design->top != NULL;
}

static bool shares_a_name(const string_list *a, const string_list *b) {
  for (size_t i = 0; i < a->count; i++) {
    if (string_list_has(b, a->items[i])) {
      return true;
    }
  }
  return false;
}

static bool defined_in_used_file(const source_pool *pool, const char *macro) {
  for (size_t i = 0; i < pool->count; i++) {
    if (pool->files[i]->used && string_list_has(&pool->files[i]->outline.macros_defined, macro)) {
      return true;
    }
  }
  return false;
}

static bool included_anywhere(const source_pool *pool, const pool_file *file) {
  for (size_t i = 0; i < pool->count; i++) {
    const string_list *includes = &pool->files[i]->outline.includes;
    for (size_t k = 0; k < includes->count; k++) {
      if (strcmp(basename(includes->items[k]), basename(file->path)) == 0) {
        return true;
      }
    }
  }
  return false;
}

// Older designs have a file of definitions that nothing includes: it is simply compiled first.
static bool gives_definitions(const source_pool *pool, const pool_file *file) {
  const verilog_outline *given = &file->outline;
  const bool loose = file->rank < RANK_ASIDE && given->units.count == 0 && !given->has_class &&
                     path_is_verilog_source(file->path) && !included_anywhere(pool, file);
  for (size_t i = 0; i < pool->count; i++) {
    const pool_file *user = pool->files[i];
    if (!user->used) {
      continue;
    }
    for (size_t k = 0; k < given->macros_defined.count; k++) {
      const char *macro = given->macros_defined.items[k];
      if (string_list_has(&user->outline.macros_used, macro) &&
          !defined_in_used_file(pool, macro)) {
        return true;
      }
    }
    if (loose && (shares_a_name(&given->macros_defined, &user->outline.macros_tested) ||
                  given->system_verilog || path_has_ending(file->path, ".sv"))) {
      return true;
    }
  }
  return false;
}

static bool use_definitions(reading *r) {
  for (unsigned rank = RANK_FOUND; rank <= RANK_ASIDE; rank++) {
    for (size_t i = 0; i < r->pool.count; i++) {
      pool_file *file = r->pool.files[i];
      if (!file->used && file->rank == rank && gives_definitions(&r->pool, file) &&
          !source_pool_use(&r->pool, file, r->design, r->error)) {
        return false;
      }
    }
  }
  return true;
}

// Places a file after those that give it macros and packages, its include files' among them.
// NOLINTNEXTLINE(misc-no-recursion): it enters each file once
static void place(reading *r, pool_file *file) {
  if (!file->used || file->placed) {
    return;
  }
  file->placed = true;
  const verilog_outline *wants = &file->outline;
  for (size_t i = 0; i < r->pool.count; i++) {
    pool_file *other = r->pool.files[i];
    const verilog_outline *gives = &other->outline;
    bool first = (gives->has_package && shares_a_name(&gives->units, &wants->mentions)) ||
                 (!other->included && shares_a_name(&gives->macros_defined, &wants->macros_used));
    for (size_t k = 0; k < wants->includes.count; k++) {
      first |= strcmp(basename(wants->includes.items[k]), basename(other->path)) == 0;
    }
    if (first) {
      place(r, other);
    }
  }
  if (!file->included && !string_list_has(&r->design->libraries, file->path)) {
    string_list_add_once(&r->design->sources, file->path);
  }
}

// Definitions; packages; files that define macros; then the rest.
static int reading_round(const pool_file *file) {
  const verilog_outline *outline = &file->outline;
  if (outline->units.count == 0 || outline->has_package) {
    return outline->has_package;
  }
  return outline->macros_defined.count + outline->includes.count > 0 ? 2 : 3;
}

static void place_all(reading *r) {
  for (int round = 0; round <= 3; round++) {
    for (size_t i = 0; i < r->pool.count; i++) {
      if (!r->pool.files[i]->included && reading_round(r->pool.files[i]) == round) {
        place(r, r->pool.files[i]);
      }
    }
  }
}

static bool use_from_top(reading *r) {
  pool_file *top = NULL;
  return source_pool_find_unit(&r->pool, r->design->top, &top, r->error) &&
         source_pool_use(&r->pool, top, r->design, r->error) && use_definitions(r);
}

// Without its defines, the folder may be another design than its owner simulates.
static void warn_of_lists(const source_pool *pool, const char *folder) {
  for (size_t i = 0; i < pool->others.count; i++) {
    const char *path = pool->others.items[i];
    text_file list;
    error_text ignored;
    if (strrchr(path, '/') == path + strlen(folder) && path_has_ending(path, ".f") &&
        text_load(&list, path, &ignored)) {
      if (strstr(list.utf8, "+define+") != NULL || strstr(list.utf8, "-D") != NULL) {
        error_warn("%s has defines, which apply only if --rtl names that list", path);
      }
      text_free(&list);
    }
  }
}

static bool read_folder(reading *r, const char *folder) {
  if (!source_pool_add_folder(&r->pool, folder, r->error)) {
    return false;
  }
  warn_of_lists(&r->pool, folder);
  return choose_top(r) && use_from_top(r);
}

static bool stands_alone(const source_pool *pool) {
  size_t includes = 0;
  for (size_t i = 0; i < pool->count; i++) {
    const verilog_outline *outline = &pool->files[i]->outline;
    includes += outline->includes.count;
    for (size_t k = 0; k < outline->needs.count; k++) {
      if (!declared(pool, outline->needs.items[k])) {
        return false;
      }
    }
    for (size_t k = 0; k < outline->macros_used.count; k++) {
      if (!defined_in_used_file(pool, outline->macros_used.items[k])) {
        return false;
      }
    }
  }
  return includes < pool->count;
}

// What the file lacks is sought in its folder.
static bool read_source(reading *r, const char *path) {
  pool_file *file = source_pool_add(&r->pool, path, RANK_NAMED);
  if (!choose_top(r) || !source_pool_use(&r->pool, file, r->design, r->error)) {
    return false;
  }
  if (stands_alone(&r->pool)) {
    return true;
  }
  for (size_t i = 0; i < r->pool.count; i++) {
    r->pool.files[i]->used = false;
  }
  char *folder = path_folder(path);
  const bool searched = source_pool_add_folder(&r->pool, folder, r->error);
  free(folder);
  return searched && use_from_top(r);
}

// -y: a module that nothing declares is in the first such folder with a file of its name.
static void add_library_modules(source_pool *pool, const file_list *list) {
  const string_list *folders = &list->library_folders;
  const string_list *endings = &list->library_endings;
  for (size_t i = 0; i < pool->count; i++) {
    const string_list *units = &pool->files[i]->outline.mentions;
    for (size_t k = 0; k < units->count * folders->count * endings->count; k++) {
      const char *unit = units->items[k / endings->count / folders->count];
      char *path = formatted("%s/%s%s", folders->items[k / endings->count % folders->count], unit,
                             endings->items[k % endings->count]);
      if (path_is_file(path) && !declared(pool, unit)) {
        source_pool_add(pool, path, RANK_NAMED);
      }
      free(path);
    }
  }
}

static bool read_list(reading *r) {
  rtl_design *design = r->design;
  file_list list = {.design = design};
  bool read = file_list_read(r->path, &list, r->error);
  for (size_t i = 0; i < design->sources.count; i++) {
    source_pool_add(&r->pool, design->sources.items[i], RANK_NAMED)->placed = true;
  }
  read = read && choose_top(r);
  for (size_t i = 0; i < design->libraries.count; i++) {
    source_pool_add(&r->pool, design->libraries.items[i], RANK_NAMED);
  }
  string_list_add_words(&list.library_endings, ".v .sv");
  add_library_modules(&r->pool, &list);
  const string_list *searched[] = {&list.library_folders, &list.bases};
  for (size_t k = 0; k < 2; k++) {
    for (size_t i = 0; i < searched[k]->count; i++) {
      string_list_add_once(&design->include_folders, searched[k]->items[i]);
    }
  }
  for (size_t i = 0, named = r->pool.count; read && i < named; i++) {
    read = source_pool_use(&r->pool, r->pool.files[i], design, r->error);
  }
  file_list_free(&list);
  return read;
}

static bool is_verilog_2005(const source_pool *pool) {
  bool any = false;
  for (size_t i = 0; i < pool->count; i++) {
    const pool_file *file = pool->files[i];
    if (file->used && path_has_ending(file->path, ".v")) {
      any = true;
      if (file->outline.system_verilog) {
        return false;
      }
    }
  }
  return any;
}

bool rtl_design_read(const char *path, rtl_design *design, error_text *error) {
  *design = (rtl_design){0};
  reading r = {.path = path, .design = design, .error = error};
  errno = 0;
  char *full_path = path_resolve(".", path);
  if (full_path == NULL) {
    return error_set(error, "%s: cannot read: %s", path, strerror(errno != 0 ? errno : EINVAL));
  }
  const bool read = path_is_folder(full_path)      ? read_folder(&r, full_path)
                    : path_is_verilog_source(path) ? read_source(&r, full_path)
                                                   : read_list(&r);
  place_all(&r);
  design->verilog_2005 = is_verilog_2005(&r.pool);
  source_pool_free(&r.pool);
  free(full_path);
  return read;
}

void rtl_design_free(rtl_design *design) {
  free(design->top);
  string_list_free(&design->sources);
  string_list_free(&design->libraries);
  string_list_free(&design->include_folders);
  string_list_free(&design->defines);
  string_list_free(&design->parameters);
  *design = (rtl_design){0};
}
