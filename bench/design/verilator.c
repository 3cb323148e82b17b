#include "memosim/bench/design/verilator.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"

#define VERILATOR_LOG "verilator.log"

// A path with a space gets a link in `folder`, unless that is NULL.
static void add_paths(string_list *command, const char *option, const string_list *paths,
                      const char *folder) {
  for (size_t i = 0; i < paths->count; i++) {
    // The number keeps a link from being made through another, in the user's own folder.
    char *alias = path_alias(paths->items[i], command->count);
    if (folder != NULL && alias[0] == '%') {
      char *link = formatted("%s/%s", folder, alias);
      char *parent = path_folder(link);
      if (build_cache_make_folders(parent) && symlink(paths->items[i], link) != 0) {
        errno = 0;  // an earlier run made it, or else Verilator will miss it
      }
      free(parent);
      free(link);
    }
    string_list_add_words(command, strcmp(option, "-v") == 0 ? option : "");
    string_list_addf(command, "%s%s", strcmp(option, "-I") == 0 ? option : "", alias);
    free(alias);
  }
}

static string_list command_for(const rtl_design *design, const char *folder) {
  string_list command = {0};
  string_list_add_words(&command, "verilator " VERILATOR_OPTIONS " --prefix " RTL_CLASS
                                  " -Mdir . --timescale 1ns/1ps -Werror-MODDUP --top-module");
  string_list_add(&command, design->top);
  add_paths(&command, "-I", &design->include_folders, folder);
  string_list_add_all(&command, "-D", &design->defines);
  string_list_add_all(&command, "-G", &design->parameters);
  add_paths(&command, "", &design->sources, folder);
  add_paths(&command, "-v", &design->libraries, folder);
  return command;
}

tool_outcome verilator_run(const rtl_design *design, const char *options, const char *folder,
                           error_text *error) {
  string_list command = command_for(design, folder);
  string_list_add_words(&command, options);
  string_list_add_words(&command, design->verilog_2005 ? "+1364-2005ext+v" : "");
  const tool_outcome outcome = tool_run(&command, folder, VERILATOR_LOG, error);
  string_list_free(&command);
  return outcome;
}

string_list verilator_log(const char *folder) {
  char *path = formatted("%s/" VERILATOR_LOG, folder);
  string_list lines = path_read_lines(path);
  free(path);
  return lines;
}

// Each error comes with its excerpt, and without the warnings that would bury it.
bool verilator_refuses(const char *name, const string_list *log, error_text *error) {
  enum { LINES_SHOWN = 30 };
  size_t shown = 0;
  bool in_error = false;
  for (size_t i = 0; i < log->count && shown < LINES_SHOWN; i++) {
    const char *line = log->items[i];
    const char *words = strchr(line, ' ');
    if (line[0] == '%') {
      in_error = strncmp(line, "%Error", 6) == 0 && strstr(line, "Exiting due to") == NULL &&
                 strstr(line, "Command Failed") == NULL && words != NULL;
    }
    if (in_error && shown++ == 0) {
      char *plain = path_unalias(words + 1);
      error_set(
          error, "%s does not compile: %s%s", name, plain,
          strstr(line, "NOTIMING") != NULL ? ". A process that waits needs --engine icarus" : "");
      free(plain);
    }
    if (in_error) {
      fprintf(stderr, "%s\n", line);
    }
  }
  for (size_t i = 0; shown == 0 && i < log->count && i < LINES_SHOWN; i++) {
    fprintf(stderr, "%s\n", log->items[i]);
  }
  return false;
}

char *verilator_ask(const char *options, const char *folder, error_text *error) {
  string_list command = {0};
  string_list_add(&command, "verilator");
  string_list_add_words(&command, options);
  const bool ran = tool_run(&command, folder, VERILATOR_LOG, error) == TOOL_SUCCEEDED;
  string_list_free(&command);
  string_list log = verilator_log(folder);
  // Perl's warnings about the locale come first.
  const bool answered =
      ran && (log.count > 0 || error_set(error, "verilator %s says nothing", options));
  char *answer = answered ? formatted("%s", log.items[log.count - 1]) : NULL;
  string_list_free(&log);
  return answer;
}

file_hash verilator_key(const rtl_design *design) {
  string_list command = command_for(design, NULL);
  const char *root = getenv("VERILATOR_ROOT");
  file_hash key = {0};
  file_hash_add_list(&key, &command);
  file_hash_add_text(&key, MEMOSIM_VERSION);
  file_hash_add_text(&key, root != NULL ? root : "");
  tool_add_to_hash(&key, "verilator");
  tool_add_to_hash(&key, "verilator_bin");
  string_list_free(&command);
  return key;
}
