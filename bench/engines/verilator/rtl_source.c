#include "memosim/bench/engines/verilator/rtl_source.h"

#include <dlfcn.h>
#include <elf.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/file_use.h"

extern const rtl_core_ops rtl_core_plain;
extern const rtl_core_ops rtl_core_probed;

typedef struct known_design {
  rtl_elaboration elaboration;
  const rtl_core_ops *builds[RTL_FLAVOUR_COUNT];
  struct known_design *next;
} known_design;

static known_design *known_designs;

// Version 1 is the start of today's table. Like its module, the copy stays to the end.
static const rtl_core_ops *find_ops(void *module) {
  typedef struct widened {
    rtl_core_ops ops;
    const void *original;
    struct widened *next;
  } widened;
  static widened *known;
  const rtl_core_ops *ops = dlsym(module, RTL_CORE_MODULE_SYMBOL);
  const void *old = ops == NULL ? dlsym(module, RTL_CORE_MODULE_SYMBOL_V1) : NULL;
  if (old == NULL) {
    return ops;
  }
  if (known == NULL || known->original != old) {
    widened *copy = allocated(malloc(sizeof *copy));
    *copy = (widened){.original = old, .next = known};
    memcpy(&copy->ops, old, offsetof(rtl_core_ops, stopped));
    known = copy;
  }
  return &known->ops;
}

static const rtl_core_ops *load_module(const char *path, error_text *error) {
  // Given a bare name, dlopen would search the system's folders.
  char full_path[PATH_MAX];
  if (realpath(path, full_path) == NULL) {
    error_set(error, "%s: cannot read: %s", path, strerror(errno));
    return NULL;
  }
  void *module = dlopen(full_path, RTLD_NOW | RTLD_LOCAL);
  const rtl_core_ops *ops = module != NULL ? find_ops(module) : NULL;
  if (ops == NULL) {
    error_set(error,
              "%s: not an RTL module made by memosim_rtl_module() in CMake, nor a folder, a source "
              "or a list (%s)",
              path, dlerror());
  }
  return ops;
}

// So that no output of the command replaces one.
static bool declare_files(const rtl_elaboration *elaboration, error_text *error) {
  bool clear = true;
  for (size_t i = 0; clear && i < elaboration->files.count; i++) {
    clear = file_use_declare(elaboration->files.items[i], FILE_INPUT, "--rtl", error);
  }
  // A command may save the image that the design has loaded.
  for (size_t i = 0; clear && i < elaboration->data_files.count; i++) {
    clear = file_use_declare(elaboration->data_files.items[i], FILE_IMAGE, "--rtl", error);
  }
  return clear;
}

static const rtl_core_ops *build_and_load(const rtl_elaboration *elaboration, rtl_flavour flavour,
                                          error_text *error) {
  char *module = rtl_build(elaboration, flavour, error);
  const rtl_core_ops *ops = module != NULL ? load_module(module, error) : NULL;
  free(module);
  return ops;
}

static known_design *find_design(const char *path, error_text *error) {
  for (known_design *known = known_designs; known != NULL; known = known->next) {
    if (strcmp(known->elaboration.name, path) == 0) {
      return known;
    }
  }
  known_design *known = allocated(calloc(1, sizeof *known));
  if (!rtl_elaborate(path, &known->elaboration, error) ||
      !declare_files(&known->elaboration, error)) {
    rtl_elaboration_free(&known->elaboration);
    free(known);
    return NULL;
  }
  ignored_name_all(&known->elaboration.design);
  known->next = known_designs;
  known_designs = known;
  return known;
}

// Any text is a list, whatever its name.
bool rtl_source_has_design(const char *path) {
  FILE *in = path != NULL && path_is_file(path) ? fopen(path, "re") : NULL;
  char start[SELFMAG] = "";
  const bool is_module =
      in != NULL && fread(start, 1, SELFMAG, in) == SELFMAG && memcmp(start, ELFMAG, SELFMAG) == 0;
  if (in != NULL) {
    fclose(in);
  }
  return path != NULL && !is_module && (path_is_folder(path) || !path_has_ending(path, ".so"));
}

bool rtl_source_expose_array(const char *path, const char *array, error_text *error) {
  if (array == NULL || !rtl_source_has_design(path)) {
    return true;
  }
  known_design *known = find_design(path, error);
  const char *name = strrchr(array, '.') != NULL ? strrchr(array, '.') + 1 : array;
  char **exposed = known != NULL ? &known->elaboration.array_name : NULL;
  // No array has another name, and open_array will say so.
  if (exposed != NULL && strpbrk(name, "\"*? \n") == NULL &&
      (*exposed == NULL || strcmp(*exposed, name) != 0)) {
    free(*exposed);
    *exposed = formatted("%s", name);
    memset(known->builds, 0, sizeof known->builds);
  }
  return known != NULL;
}

const rtl_elaboration *rtl_source_design(const char *path, error_text *error) {
  const known_design *known = find_design(path, error);
  return known != NULL ? &known->elaboration : NULL;
}

const rtl_core_ops *rtl_source_load(const char *path, rtl_flavour flavour, error_text *error) {
  if (path == NULL) {
    return flavour == RTL_PROBED ? &rtl_core_probed : &rtl_core_plain;
  }
  if (!rtl_source_has_design(path)) {
    return load_module(path, error);
  }
  known_design *known = find_design(path, error);
  if (known != NULL && known->builds[flavour] == NULL) {
    known->builds[flavour] = build_and_load(&known->elaboration, flavour, error);
  }
  return known != NULL ? known->builds[flavour] : NULL;
}

const rtl_core_ops *rtl_source_find(const char *path, bool probed, error_text *error) {
  return rtl_source_load(path, probed ? RTL_PROBED : RTL_PLAIN, error);
}

bool rtl_source_identify(const char *path, file_hash *identity, error_text *error) {
  if (!rtl_source_has_design(path)) {
    return file_hash_of(path, identity, error);
  }
  const rtl_elaboration *elaboration = rtl_source_design(path, error);
  if (elaboration != NULL) {
    *identity = elaboration->identity;
  }
  return elaboration != NULL;
}
