#include "memosim/bench/design/elaboration.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/ports.h"
#include "memosim/bench/support/atomic_file.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/tool.h"

#define LOG "verilator.log"
#define PORTS "ports.h"
#define VERILOG_2005_MARK "verilog-2005"

// The first guess at the files, the files that Verilator read, and two edits while it ran.
enum { ATTEMPTS_MAX = 4 };

static string_list command_for(const rtl_design *design, const char *options) {
  string_list command = {0};
  string_list_add_words(&command, "verilator " VERILATOR_OPTIONS " --prefix " RTL_CLASS
                                  " -Mdir . --timescale 1ns/1ps -Werror-MODDUP --top-module");
  string_list_add(&command, design->top);
  string_list_add_words(&command, options);
  string_list_add_words(&command, design->verilog_2005 ? "+1364-2005ext+v" : "");
  string_list_add_all(&command, "-I", &design->include_folders);
  string_list_add_all(&command, "-D", &design->defines);
  string_list_add_all(&command, "-G", &design->parameters);
  string_list_add_all(&command, "", &design->sources);
  for (size_t i = 0; i < design->libraries.count; i++) {
    string_list_add(&command, "-v");
    string_list_add(&command, design->libraries.items[i]);
  }
  return command;
}

static tool_outcome verilate(const rtl_design *design, const char *options, const char *folder,
                             const char *log_name, error_text *error) {
  string_list command = command_for(design, options);
  const tool_outcome outcome = tool_run(&command, folder, log_name, error);
  string_list_free(&command);
  return outcome;
}

static string_list read_lines(const char *folder, const char *name) {
  string_list lines = {0};
  char *path = formatted("%s%s", folder, name);
  FILE *in = fopen(path, "re");
  char *line = NULL;
  for (size_t capacity = 0; in != NULL && getline(&line, &capacity, in) > 0;) {
    string_list_addf(&lines, "%.*s", (int)strcspn(line, "\n"), line);
  }
  if (in != NULL) {
    fclose(in);
  }
  free(line);
  free(path);
  return lines;
}

// Shows Verilator's errors, each with its excerpt, without the warnings that would bury them.
static bool refuse(const rtl_elaboration *e, const char *folder, error_text *error) {
  enum { LINES_SHOWN = 30 };
  string_list log = read_lines(folder, "/" LOG);
  size_t shown = 0;
  bool in_error = false;
  for (size_t i = 0; i < log.count && shown < LINES_SHOWN; i++) {
    const char *line = log.items[i];
    if (line[0] == '%') {
      in_error = strncmp(line, "%Error", 6) == 0 && strstr(line, "Exiting due to") == NULL &&
                 strstr(line, "Command Failed") == NULL && strchr(line, ' ') != NULL;
    }
    if (in_error && shown++ == 0) {
      error_set(error, "%s does not compile:%s", e->name, strchr(line, ' '));
    }
    if (in_error) {
      fprintf(stderr, "%s\n", line);
    }
  }
  if (shown == 0) {
    tool_show_log(folder, LOG);
  }
  string_list_free(&log);
  return false;
}

// A new file can hide one that was read, if it has the same name and an earlier include folder.
static void add_namesakes(file_hash *key, const rtl_design *design, const char *file) {
  static const char *const ENDINGS[] = {"", ".v", ".sv"};
  const char *dot = strrchr(basename(file), '.');
  for (const char *tail = file; tail != NULL; tail = strchr(tail + 1, '/')) {
    for (size_t i = 0; i < design->include_folders.count * 3; i++) {
      const size_t length = i % 3 != 0 && dot != NULL ? (size_t)(dot - tail) : strlen(tail);
      char *path = formatted("%s%.*s%s", design->include_folders.items[i / 3], (int)length, tail,
                             ENDINGS[i % 3]);
      if (path_is_file(path)) {
        file_hash_add_text(key, path);
      }
      free(path);
    }
  }
}

static file_hash key_of_settings(const rtl_design *design) {
  rtl_design settings = *design;
  settings.verilog_2005 = false;  // it follows from the contents
  string_list command = command_for(&settings, "");
  file_hash key = {0};
  file_hash_add_list(&key, &command);
  file_hash_add_text(&key, MEMOSIM_VERSION);
  tool_add_to_hash(&key, "verilator");
  string_list_free(&command);
  return key;
}

static file_hash key_of(const rtl_design *design, const string_list *files) {
  file_hash key = key_of_settings(design);
  file_hash_add_list(&key, files);
  for (size_t i = 0; i < files->count; i++) {
    file_hash_add_file(&key, files->items[i]);
    add_namesakes(&key, design, files->items[i]);
  }
  return key;
}

bool rtl_elaboration_holds(const rtl_elaboration *e, error_text *error) {
  return strcmp(key_of(&e->design, &e->files).text, e->key.text) == 0 ||
         error_set(error, "%s changed during the run: run again", e->name);
}

// From lines such as: S size inode times "path". Verilator lists its own files too.
static string_list files_read(const char *folder) {
  string_list lines = read_lines(folder, "/" RTL_CLASS "__verFiles.dat");
  string_list files = {0};
  for (size_t i = 0; i < lines.count; i++) {
    char *path = strchr(lines.items[i], '"');
    if (lines.items[i][0] == 'S' && path != NULL) {
      path[strlen(path) - 1] = '\0';
      const char *name = basename(++path);
      if (path[0] == '/' && path_is_file(path) && strncmp(name, "verilator_bin", 13) != 0 &&
          strncmp(name, "verilated_std", 13) != 0) {
        string_list_add_once(&files, path);
      }
    }
  }
  string_list_free(&lines);
  return files;
}

typedef struct attempt {
  rtl_elaboration *elaboration;
  bool again;  // the files were others than the key assumed
} attempt;

// The outline's guess at the language of .v files can be wrong, so the other is tried too.
static bool verilate_in_either_language(rtl_elaboration *e, const char *folder, error_text *error) {
  const tool_outcome outcome = verilate(&e->design, "--cc", folder, LOG, error);
  if (outcome != TOOL_FAILED) {
    return outcome == TOOL_SUCCEEDED;
  }
  e->design.verilog_2005 = !e->design.verilog_2005;
  return verilate(&e->design, "--cc", folder, "second.log", error) == TOOL_SUCCEEDED ||
         refuse(e, folder, error);
}

// The entry says only that this key is a sound design, and in which language.
static bool make_elaboration(void *context, const char *folder, error_text *error) {
  attempt *a = context;
  rtl_elaboration *e = a->elaboration;
  char *header = formatted("%s/" RTL_CLASS ".h", folder);
  text_file ports = {0};
  bool made = verilate_in_either_language(e, folder, error) && text_load(&ports, header, error);
  free(header);
  if (made) {
    string_list_free(&e->files);
    e->files = files_read(folder);
    made = rtl_elaboration_holds(e, error);
    a->again = !made;
  }
  build_cache_remove(folder);
  char *mark = formatted("%s/" VERILOG_2005_MARK, folder);
  made = made && mkdir(folder, 0700) == 0 && (!e->design.verilog_2005 || mkdir(mark, 0700) == 0);
  made = made && build_cache_write(folder, PORTS, ports.utf8, strlen(ports.utf8), error);
  text_free(&ports);
  free(mark);
  return made;
}

// Which files Verilator reads is known only once it has run, so the last answer is kept. A wrong
// one is harmless: no entry has the key that it gives.
static void remember_files(const char *path, const string_list *files) {
  atomic_file file;
  error_text ignored;
  if (atomic_file_open(&file, path, &ignored)) {
    for (size_t i = 0; i < files->count; i++) {
      fprintf(file.stream, "%s\n", files->items[i]);
    }
    atomic_file_commit(&file, &ignored);
  }
}

static int by_text(const void *a, const void *b) {
  return strcmp(*(char *const *)a, *(char *const *)b);
}

static file_hash identity_of(const rtl_elaboration *e) {
  const rtl_design *design = &e->design;
  file_hash identity = {0};
  file_hash_add_text(&identity, design->top);
  file_hash_add_list(&identity, &design->defines);
  file_hash_add_list(&identity, &design->parameters);
  string_list contents = {0};
  for (size_t i = 0; i < e->files.count; i++) {
    file_hash file = {0};
    file_hash_add_file(&file, e->files.items[i]);
    string_list_addf(&contents, "%s %s", file.text, basename(e->files.items[i]));
  }
  if (contents.count > 0) {
    qsort(contents.items, contents.count, sizeof *contents.items, by_text);
  }
  file_hash_add_list(&identity, &contents);
  string_list_free(&contents);
  return identity;
}

static bool fit_ports(rtl_elaboration *e, const char *entry, error_text *error) {
  char *path = formatted("%s/" PORTS, entry);
  text_file header = {0};
  rtl_port ports[RTL_MOST_PORTS];
  const bool fits =
      text_load(&header, path, error) &&
      rtl_harness_fit(&e->harness, ports, rtl_ports_parse(&header, ports), &e->design, error);
  if (e->harness.eeprom_inside) {
    string_list_add(&e->files, e->harness.path);
    e->key = key_of(&e->design, &e->files);
  }
  text_free(&header);
  free(path);
  return fits;
}

bool rtl_elaborate(const char *path, rtl_elaboration *e, error_text *error) {
  *e = (rtl_elaboration){.name = formatted("%s", path)};
  if (!rtl_design_read(path, &e->design, error)) {
    return false;
  }
  const file_hash settings = key_of_settings(&e->design);
  char *notes = build_cache_path("inputs", &settings, error);
  if (notes == NULL) {
    return false;
  }
  e->files = read_lines(notes, "");
  utimes(notes, NULL);
  char *entry = NULL;
  attempt a = {e, true};
  for (int tries = 0; a.again && tries < ATTEMPTS_MAX; tries++) {
    a.again = false;
    e->key = key_of(&e->design, &e->files);
    entry = build_cache_entry("elaboration", &e->key, make_elaboration, &a, error);
    if (a.again) {
      remember_files(notes, &e->files);
    }
  }
  free(notes);
  if (entry == NULL) {
    return false;
  }
  char *mark = formatted("%s/" VERILOG_2005_MARK, entry);
  e->design.verilog_2005 = path_is_folder(mark);
  e->identity = identity_of(e);
  const bool fits = fit_ports(e, entry, error);
  free(mark);
  free(entry);
  return fits;
}

void rtl_elaboration_free(rtl_elaboration *e) {
  free(e->name);
  rtl_design_free(&e->design);
  rtl_harness_free(&e->harness);
  string_list_free(&e->files);
}

bool rtl_elaboration_verilate(const rtl_elaboration *e, const char *options, const char *folder,
                              error_text *error) {
  const tool_outcome outcome = verilate(&e->design, options, folder, LOG, error);
  return outcome != TOOL_MISSING && rtl_elaboration_holds(e, error) &&
         (outcome == TOOL_SUCCEEDED || refuse(e, folder, error));
}
