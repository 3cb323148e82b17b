#include "memosim/bench/design/design.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/cells.h"
#include "memosim/bench/design/file_list.h"
#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/source_pool.h"
#include "memosim/bench/design/vhdl.h"
#include "memosim/bench/support/text.h"

typedef struct reading {
  const char *path;  // as the user gave it
  rtl_design *design;
  source_pool pool;
  vhdl_sources vhdl;
  error_text *error;
} reading;

static bool declared(const source_pool *pool, const char *unit) {
  pool_file *file = NULL;
  error_text ambiguity;
  source_pool_find_unit(pool, unit, &file, &ambiguity);
  return file != NULL;
}

// By a module with ports: a testbench does not count.
static bool instantiated(const reading *r, const char *module, bool is_vhdl) {
  const source_pool *pool = &r->pool;
  for (size_t i = 0; i < pool->count; i++) {
    const verilog_outline *outline = &pool->files[i]->outline;
    if (pool->files[i]->rank < RANK_ASIDE &&
        (is_vhdl ? vhdl_names : string_list_has)(&outline->needs, module) &&
        outline->with_ports.count + outline->bound.count >
            (size_t)string_list_has(&outline->with_ports, module)) {
      return true;
    }
  }
  return vhdl_names(&r->vhdl.needs, module);
}

// memo_chip; or else the one that a list names; or else the only module that could be the top.
static bool choose_top(reading *r) {
  if (declared(&r->pool, RTL_DESIGN_TOP) || vhdl_names(&r->vhdl.entities, RTL_DESIGN_TOP)) {
    free(r->design->top);
    r->design->top = formatted(RTL_DESIGN_TOP);
  }
  if (r->design->top != NULL) {
    return true;
  }
  string_list roots = {0};
  string_list cells = {0};  // a netlist need not use all of its library
  for (size_t i = 0; i < r->pool.count; i++) {
    const string_list *modules = &r->pool.files[i]->outline.with_ports;
    for (size_t k = 0; r->pool.files[i]->rank < RANK_ASIDE && k < modules->count; k++) {
      if (!instantiated(r, modules->items[k], false)) {
        string_list_add_once(r->pool.files[i]->outline.has_cells ? &cells : &roots,
                             modules->items[k]);
      }
    }
  }
  for (size_t i = 0; i < r->vhdl.entities.count; i++) {
    if (!instantiated(r, r->vhdl.entities.items[i], true)) {
      string_list_add_once(&roots, r->vhdl.entities.items[i]);
    }
  }
  string_list_add_all(&roots, "", roots.count == 0 ? &cells : &(string_list){0});
  string_list_free(&cells);
  char *names = string_list_join(&roots, ", ");
  if (roots.count == 1) {
    r->design->top = formatted("%s", names);
  } else {
    error_set(
        r->error, "%s has no module " RTL_DESIGN_TOP "%s%s%s", r->path,
        roots.count > 0 ? " to say which is the chip: " : "", names,
        r->pool.count + r->vhdl.arguments.count == 0 ? ", nor any .v or .sv file, or VHDL" : "");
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

// A file that a tool has made of the user's.
static void note_made(rtl_design *design, const char *path) {
  string_list_add(&design->originals, path);
  string_list_add(&design->copies, path);
}

// If the module is not Verilog's and is an entity. A top's parameters become its generics, and stay
// only as macros, for the design's identity.
static bool use_entity(reading *r, const char *module, bool *used) {
  if (!vhdl_names(&r->vhdl.entities, module) || declared(&r->pool, module)) {
    return true;
  }
  string_list none = {0};
  string_list *generics = strcmp(module, r->design->top) == 0 ? &r->design->parameters : &none;
  char *path = vhdl_translate(&r->vhdl, module, generics, r->error);
  if (path == NULL) {
    return false;
  }
  string_list_add_all(&r->design->defines, "VHDL_GENERIC_", generics);
  string_list_free(generics);
  note_made(r->design, path);
  pool_file *file = source_pool_add(&r->pool, path, RANK_NAMED);
  free(path);
  *used = true;
  return source_pool_use(&r->pool, file, r->design, r->error);
}

static bool use_entities(reading *r) {
  bool any = false;
  bool made = use_entity(r, r->design->top, &any);
  for (bool more = r->vhdl.entities.count > 0; made && more; any |= more) {
    more = false;
    for (size_t i = 0; i < r->pool.count; i++) {
      const pool_file *file = r->pool.files[i];
      for (size_t k = 0; made && file->used && k < file->outline.needs.count; k++) {
        made = use_entity(r, file->outline.needs.items[k], &more);
      }
    }
  }
  for (size_t i = 0; any && i < r->vhdl.arguments.count; i++) {
    if (path_is_file(r->vhdl.arguments.items[i])) {
      string_list_add_once(&r->design->files, r->vhdl.arguments.items[i]);
    }
  }
  for (int kind = IGNORED_VHDL_DELAY; !any && kind <= IGNORED_VHDL_CHECK; kind++) {
    string_list_free(&r->design->ignored[kind]);
  }
  return made;
}

// Nothing in the design names such a file, though its assertions are meant for it.
static void note_binds_left_out(reading *r) {
  for (size_t i = 0; i < r->pool.count; i++) {
    const pool_file *file = r->pool.files[i];
    for (size_t k = 0; !file->used && file->rank < RANK_ASIDE && k < r->pool.count; k++) {
      if (r->pool.files[k]->used &&
          shares_a_name(&file->outline.bound, &r->pool.files[k]->outline.units)) {
        ignored_add(r->design, IGNORED_BIND, file->path, file->outline.bind_line, NULL);
      }
    }
  }
}

static bool use_from_top(reading *r) {
  pool_file *top = NULL;
  return source_pool_find_unit(&r->pool, r->design->top, &top, r->error) &&
         source_pool_use(&r->pool, top, r->design, r->error) && use_entities(r) &&
         use_definitions(r);
}

static bool search_folder(reading *r, const char *folder) {
  const bool searched = source_pool_add_folder(&r->pool, folder, r->error);
  string_list_add_all(&r->vhdl.arguments, "", &r->pool.vhdl);
  vhdl_read(&r->vhdl, r->design);
  return searched;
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
  if (!search_folder(r, folder)) {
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
  pool_file *file = path_is_vhdl(path) ? NULL : source_pool_add(&r->pool, path, RANK_NAMED);
  if (file == NULL) {
    string_list_add(&r->vhdl.arguments, path);
    vhdl_read(&r->vhdl, r->design);
    string_list_free(&r->vhdl.arguments);
  }
  if (!choose_top(r) || !source_pool_use(&r->pool, file, r->design, r->error)) {
    return false;
  }
  if (file != NULL && stands_alone(&r->pool)) {
    return true;
  }
  for (size_t i = 0; i < r->pool.count; i++) {
    r->pool.files[i]->used = false;
  }
  char *folder = path_folder(path);
  const bool searched = search_folder(r, folder);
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
  file_list list = {.design = design, .vhdl = &r->vhdl.arguments};
  bool read = file_list_read(r->path, &list, r->error);
  vhdl_read(&r->vhdl, design);
  for (size_t i = 0; read && i < list.liberty_files.count; i++) {
    char *cells = liberty_to_verilog(list.liberty_files.items[i], r->error);
    if ((read = cells != NULL)) {
      string_list_add(&design->files, list.liberty_files.items[i]);
      string_list_add(&design->libraries, cells);
      note_made(design, cells);
    }
    free(cells);
  }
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
  return read && use_entities(r);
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
  const bool read = path_is_folder(full_path) ? read_folder(&r, full_path)
                    : path_is_verilog_source(path) || path_is_vhdl(path)
                        ? read_source(&r, full_path)
                        : read_list(&r);
  place_all(&r);
  note_binds_left_out(&r);
  design->verilog_2005 = is_verilog_2005(&r.pool);
  source_pool_free(&r.pool);
  vhdl_free(&r.vhdl);
  free(full_path);
  return read;
}

enum { LIST_COUNT = 8 + IGNORED_KINDS };

static string_list *list_of(rtl_design *design, size_t index) {
  string_list *named[] = {&design->sources,   &design->libraries,  &design->include_folders,
                          &design->defines,   &design->parameters, &design->files,
                          &design->originals, &design->copies};
  return index < IGNORED_KINDS ? &design->ignored[index] : named[index - IGNORED_KINDS];
}

rtl_design rtl_design_copy(const rtl_design *design) {
  rtl_design copy = *design;
  copy.top = formatted("%s", design->top);
  for (size_t i = 0; i < LIST_COUNT; i++) {
    const string_list shared = *list_of(&copy, i);
    *list_of(&copy, i) = (string_list){0};
    string_list_add_all(list_of(&copy, i), "", &shared);
  }
  return copy;
}

void rtl_design_free(rtl_design *design) {
  free(design->top);
  for (size_t i = 0; i < LIST_COUNT; i++) {
    string_list_free(list_of(design, i));
  }
  *design = (rtl_design){0};
}
