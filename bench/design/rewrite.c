#include "memosim/bench/design/rewrite.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"

static const char *latest(const rtl_design *design, const char *path) {
  for (size_t i = design->originals.count; i-- > 0;) {
    if (strcmp(design->originals.items[i], path) == 0) {
      return design->copies.items[i];
    }
  }
  return path;
}

char *rewrite_text(const rtl_design *design, const char *path) {
  const char *source = latest(design, path);
  char *whole = path_read(source);
  const char *heading_end = whole != NULL && source != path ? strchr(whole, '\n') : NULL;
  char *text = formatted("%s", heading_end != NULL ? heading_end + 1 : whole != NULL ? whole : "");
  free(whole);
  return text;
}

static void substitute(string_list *list, const char *old, const char *new) {
  for (size_t i = 0; i < list->count; i++) {
    if (strcmp(list->items[i], old) == 0) {
      free(list->items[i]);
      list->items[i] = formatted("%s", new);
    }
  }
}

// An include file's copy hides it, from a new first include folder.
static bool hide_included(rtl_design *design, const char *path, const char *text,
                          error_text *error) {
  string_list folders = {0};
  bool kept = true;
  for (size_t i = 0; kept && i < design->include_folders.count; i++) {
    const size_t length = strlen(design->include_folders.items[i]);
    if (strncmp(path, design->include_folders.items[i], length) == 0 && path[length] == '/') {
      char *copy = build_cache_file(path + length + 1, text, strlen(text), error);
      if ((kept = copy != NULL)) {
        string_list_add(&design->originals, path);
        string_list_add(&design->copies, copy);
        string_list_addf(&folders, "%.*s", (int)(strlen(copy) - strlen(path + length)), copy);
      }
      free(copy);
    }
  }
  string_list_add_all(&folders, "", &design->include_folders);
  string_list_free(&design->include_folders);
  design->include_folders = folders;
  return kept;
}

bool rewrite_file(rtl_design *design, const char *path, const char *text, error_text *error) {
  char *alias = path_alias(path, 0);
  char *whole = formatted("`line 1 \"%s\" 0\n%s", alias, text);
  char *copy = build_cache_file(basename(path), whole, strlen(whole), error);
  const char *old = latest(design, path);
  const bool listed =
      string_list_has(&design->sources, old) || string_list_has(&design->libraries, old);
  const bool done = copy != NULL && (listed || hide_included(design, path, whole, error));
  if (done) {
    substitute(&design->sources, old, copy);
    substitute(&design->libraries, old, copy);
    string_list_add(&design->originals, path);
    string_list_add(&design->copies, copy);
  }
  free(copy);
  free(whole);
  free(alias);
  return done;
}
