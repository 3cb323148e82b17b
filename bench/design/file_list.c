#include "memosim/bench/design/file_list.h"

#include <ctype.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/outline.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/text.h"

enum { NESTING_MAX = 16, LISTS_MAX = 2000 };

// One list, among those that name each other.
typedef struct reading {
  file_list *list;
  const struct reading *outer;
  int depth;
  char *folder;
  text_file file;
  char *rest;  // of the line
  bool in_comment;
  size_t comment_line;
  bool after_ignored;  // the last word was an option that we ignore, which may have values
  error_text *error;
} reading;

// False at the end of the file.
static bool skip_to_word(reading *r) {
  while (r->rest != NULL) {
    char *at = r->rest + strspn(r->rest, " ");
    char *end = r->in_comment ? strstr(at, "*/") : NULL;
    if (end != NULL || (!r->in_comment && strncmp(at, "/*", 2) == 0)) {
      r->rest = (end != NULL ? end : at) + 2;
      r->in_comment = end == NULL;
      r->comment_line = r->file.line;
    } else if (r->in_comment || *at == '\0' || *at == '#' || strncmp(at, "//", 2) == 0 ||
               strcmp(at, "\\") == 0) {
      r->rest = text_next_line(&r->file, NULL);
    } else {
      r->rest = at;
      return true;
    }
  }
  return false;
}

// $NAME, ${NAME} or $(NAME)
static bool expand_variable(reading *r, FILE *word) {
  const bool bracketed = r->rest[1] == '{' || r->rest[1] == '(';
  char *start = r->rest + 1 + bracketed;
  int length = 0;
  while (isalnum((unsigned char)start[length]) || start[length] == '_') {
    length++;
  }
  r->rest = start + length + (bracketed && start[length] != '\0');
  char *name = formatted("%.*s", length, start);
  const char *value = getenv(name);
  if (value != NULL) {
    fputs(value, word);
  } else {
    error_set(r->error, "the environment variable '%s' is not set", name);
  }
  free(name);
  return value != NULL;
}

// To free; NULL on error. Quotes hold a word together, and stay only in the value of a setting.
static char *take_word(reading *r) {
  char *text = NULL;
  FILE *word = string_stream(&text);
  const bool setting = strncmp(r->rest, "+define+", 8) == 0 || strncmp(r->rest, "-D", 2) == 0 ||
                       strncmp(r->rest, "-G", 2) == 0;
  bool valid = true;
  bool quoted = false;
  while (valid && *r->rest != '\0' && (quoted || *r->rest != ' ')) {
    if (*r->rest == '$') {
      valid = expand_variable(r, word);
      continue;
    }
    r->rest += strncmp(r->rest, "\\\"", 2) == 0;
    quoted ^= *r->rest == '"';
    if (setting || *r->rest != '"') {
      fputc(*r->rest == '\\' && !setting ? '/' : *r->rest, word);
    }
    r->rest++;
  }
  fclose(word);
  if (!valid || (quoted && !error_set(r->error, "a quote is not closed"))) {
    free(text);
    return NULL;
  }
  return text;
}

// Tools differ on where a relative path starts, so: this list's folder, those of the lists that
// name it, then the working folder.
static char *find(const reading *r, const char *name) {
  for (const reading *level = r;; level = level->outer) {
    char *base = path_resolve(".", level != NULL ? level->folder : ".");
    char *path = base != NULL ? path_resolve(base, name) : NULL;
    if (path != NULL && name[0] != '/') {
      string_list_add_once(&r->list->bases, base);
    }
    free(base);
    if (path != NULL) {
      return path;
    }
    if (level == NULL) {
      error_set(r->error, "%s: not found%s", name,
                name[0] == '/' ? "" : " beside the list or in the working folder");
      return NULL;
    }
  }
}

static bool add_path(const reading *r, const char *name, bool folder, string_list *paths) {
  char *path = find(r, name);
  const bool added =
      path != NULL && (path_is_folder(path) == folder ||
                       error_set(r->error, "%s is %s", name, folder ? "no folder" : "a folder"));
  if (added) {
    string_list_add_once(paths, path);
  }
  free(path);
  return added;
}

static bool add_file(const reading *r, const char *name, string_list *verilog) {
  if (path_has_ending(name, ".c .cc .cpp")) {
    return error_set(r->error, "%s: only Verilog, SystemVerilog and VHDL can be built", name);
  }
  return add_path(r, name, false,
                  path_is_vhdl(name)              ? r->list->vhdl
                  : path_has_ending(name, ".lib") ? &r->list->liberty_files
                                                  : verilog);
}

// Nothing in `folder` is a wildcard. In `name`, brackets are a set only if `has_sets`.
static bool expand(const char *folder, const char *name, bool has_sets, glob_t *matches) {
  char *pattern = NULL;
  FILE *out = string_stream(&pattern);
  for (const char *at = name[0] == '/' ? "" : folder; *at != '\0'; at++) {
    fprintf(out, "%s%c%s", strchr("[*?\\", *at) != NULL ? "\\" : "", *at, at[1] == '\0' ? "/" : "");
  }
  for (const char *at = name; *at != '\0'; at++) {
    fprintf(out, "%s%c", *at == '[' && !has_sets ? "\\" : "", *at);
  }
  fclose(out);
  const bool found = glob(pattern, 0, NULL, matches) == 0;
  free(pattern);
  return found;
}

static bool add_source(const reading *r, const char *name) {
  string_list *sources = &r->list->design->sources;
  if (strpbrk(name, "*?") == NULL) {
    return add_file(r, name, sources);
  }
  glob_t matches = {0};
  bool added = expand(r->folder, name, false, &matches) ||
               expand(r->folder, name, true, &matches) || expand("", name, false, &matches) ||
               expand("", name, true, &matches) || error_set(r->error, "%s: matches no file", name);
  for (size_t i = 0; added && i < matches.gl_pathc; i++) {
    added = add_file(r, matches.gl_pathv[i], sources);
  }
  globfree(&matches);
  return added;
}

// By its name, or else by what it declares.
static bool is_source(const reading *r, const char *name) {
  if (path_is_verilog_source(name) || path_is_verilog_header(name) || strpbrk(name, "*?") != NULL ||
      path_has_ending(name, ".vhd .vhdl .vlt .lib")) {
    return true;
  }
  char *path = find(r, name);
  verilog_outline outline;
  verilog_outline_read(path != NULL ? path : "", &outline);
  const bool declares = outline.units.count + outline.macros_defined.count > 0;
  verilog_outline_free(&outline);
  free(path);
  return declares;
}

// The values of +option+a+b. As for simulators, an include folder need not exist.
static void add_each(const reading *r, char *values, bool folders, string_list *list) {
  for (char *value; (value = strsep(&values, "+")) != NULL;) {
    if (*value != '\0' && folders) {
      add_path(r, value, true, list);
    } else if (*value != '\0') {
      string_list_add(list, value);
    }
  }
}

static bool is_one_of(const char *word, const char *options) {
  string_list list = {0};
  string_list_add_words(&list, options);
  const bool found = string_list_has(&list, word + (strncmp(word, "--", 2) == 0));
  string_list_free(&list);
  return found;
}

static bool read_list(const char *path, reading *r);

// NOLINTNEXTLINE(misc-no-recursion): NESTING_MAX bounds it
static bool take_option_with_value(reading *r, const char *option, const char *value) {
  rtl_design *design = r->list->design;
  if (is_one_of(option, "-f -F -c -file")) {
    char *path = find(r, value);
    reading inner = {.list = r->list, .outer = r, .depth = r->depth + 1, .error = r->error};
    const bool read = path != NULL && read_list(path, &inner);
    free(path);
    return read;
  }
  // To some simulators, -l names a log.
  if (is_one_of(option, "-v") || (is_one_of(option, "-l") && is_source(r, value))) {
    return add_file(r, value, &design->libraries);
  }
  if (is_one_of(option, "-y")) {
    return add_path(r, value, true, &r->list->library_folders);
  }
  if (is_one_of(option, "-incdir -I")) {
    add_path(r, value, true, &design->include_folders);
  } else if (is_one_of(option, "-define -D")) {
    string_list_add(&design->defines, value);
  } else if (is_one_of(option, "-work")) {
    string_list_addf(r->list->vhdl, "--work=%s", value);
  } else if (is_one_of(option, "-top -top-module -s")) {
    free(design->top);
    design->top = formatted("%s", value);
  }
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
static bool take_argument(reading *r, char *word) {
  rtl_design *design = r->list->design;
  const bool may_be_value = r->after_ignored;
  r->after_ignored = false;
  if (is_one_of(word,
                "-f -F -c -file -v -l -y -incdir -I -define -D -top -top-module -s -timescale "
                "-work -o -Mdir -default-language")) {
    char *value = skip_to_word(r) ? take_word(r) : NULL;
    const bool taken =
        value != NULL ? take_option_with_value(r, word, value)
                      : r->rest == NULL && error_set(r->error, "%s needs a value after it", word);
    free(value);
    return taken;
  }
  if (strncmp(word, "+incdir+", 8) == 0) {
    add_each(r, word + 8, true, &design->include_folders);
  } else if (strncmp(word, "+define+", 8) == 0) {
    add_each(r, word + 8, false, &design->defines);
  } else if (strncmp(word, "+libext+", 8) == 0) {
    add_each(r, word + 8, false, &r->list->library_endings);
  } else if (strncmp(word, "+libdir+", 8) == 0) {
    add_each(r, word + 8, true, &r->list->library_folders);
  } else if (strncmp(word, "-I", 2) == 0) {
    add_path(r, word + 2, true, &design->include_folders);
  } else if (strncmp(word, "-D", 2) == 0 || strncmp(word, "-G", 2) == 0) {
    string_list_add(word[1] == 'D' ? &design->defines : &design->parameters, word + 2);
  } else if (word[0] != '-' && word[0] != '+') {
    if (!may_be_value || is_source(r, word)) {
      return add_source(r, word);
    }
    fprintf(stderr, "memosim: %s:%zu: ignoring %s, as that option's value\n", r->file.name,
            r->file.line, word);
    r->after_ignored = r->rest[strspn(r->rest, " ")] != '\0';
  } else if (strncmp(word, "-W", 2) != 0 && strstr(word, "timescale") == NULL &&
             !is_one_of(word, "-sv -sverilog +v2k -g2001 -g2005 -g2009 -g2012 -full64")) {
    fprintf(stderr, "memosim: %s:%zu: ignoring %s\n", r->file.name, r->file.line, word);
    r->after_ignored = word[0] == '-';
  }
  return true;
}

// NOLINTNEXTLINE(misc-no-recursion): likewise
static bool read_list(const char *path, reading *r) {
  if (r->depth == NESTING_MAX) {
    return error_set(r->error, "the lists name each other without end");
  }
  if (++r->list->lists_read > LISTS_MAX) {
    return error_set(r->error, "the lists name each other over %d times", LISTS_MAX);
  }
  if (!file_use_declare(path, FILE_INPUT, "--rtl", r->error) ||
      !text_load(&r->file, path, r->error)) {
    return false;
  }
  char *parent = path_folder(path);
  r->folder = allocated(path_resolve(".", parent));
  free(parent);
  r->rest = text_next_line(&r->file, NULL);
  bool valid = true;
  while (valid && skip_to_word(r)) {
    char *word = take_word(r);
    valid = word != NULL && take_argument(r, word);
    free(word);
  }
  if (r->in_comment) {
    valid = error_set(r->error, "this comment is not closed");
    r->file.line = r->comment_line;
  }
  if (!valid && strstr(r->error->text, path) != r->error->text) {
    error_locate(r->error, path, r->file.line);
  }
  text_free(&r->file);
  free(r->folder);
  return valid;
}

bool file_list_read(const char *path, file_list *list, error_text *error) {
  reading r = {.list = list, .error = error};
  return read_list(path, &r) && (list->design->sources.count + list->vhdl->count > 0 ||
                                 error_set(error, "%s: names no source file", path));
}

void file_list_free(file_list *list) {
  string_list_free(&list->library_folders);
  string_list_free(&list->library_endings);
  string_list_free(&list->bases);
  string_list_free(&list->liberty_files);
}
