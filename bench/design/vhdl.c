#include "memosim/bench/design/vhdl.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ghdl_repair.h"
#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/text.h"
#include "memosim/bench/support/tool.h"

bool vhdl_names(const string_list *names, const char *name) {
  for (size_t i = 0; i < names->count; i++) {
    if (strcasecmp(names->items[i], name) == 0) {
      return true;
    }
  }
  return false;
}

// The next word, string or mark, in `word`. A comment is its pragma, or else nothing.
static const char *take_word(const char *at, char word[static 128]) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_') {
    length++;
  }
  const char *comment_end = strncmp(at, "/*", 2) == 0 ? strstr(at, "*/") : NULL;
  length = length > 0   ? length
           : *at == '"' ? strcspn(at + 1, "\"\n") + 1 + (at[strcspn(at + 1, "\"\n") + 1] == '"')
           : *at == '\'' && at[1] != '\0' && at[2] == '\'' ? 3
           : strncmp(at, "--", 2) == 0                     ? strcspn(at, "\n")
           : comment_end != NULL                           ? (size_t)(comment_end + 2 - at)
                                                           : 1;
  snprintf(word, 128, "%.*s", (int)length, at);
  if (isspace((unsigned char)*at) || (length > 1 && strchr("-/", *at) != NULL)) {
    snprintf(word, 128, "%s",
             strcasestr(word, "translate_off")  ? "--off"
             : strcasestr(word, "translate_on") ? "--on"
                                                : "");
  }
  return at + length;
}

static bool is_short(const char *delay) {
  char *unit = NULL;
  const double count = strtod(delay, &unit);
  unit += strspn(unit, " ");
  return strncasecmp(unit, "ns", 2) == 0
             ? count < IGNORED_SHORT_DELAY_NS
             : strncasecmp(unit, "ps", 2) == 0 && count < 1000.0 * IGNORED_SHORT_DELAY_NS;
}

static bool is(const char *word, const char *words) {
  return text_find_in_list(words, ' ', word) != 0;
}

// Without a design, it finds only the entities. With one, only the rest.
static void scan(vhdl_sources *vhdl, const char *path, rtl_design *design) {
  char *text = path_read(path);
  char words[3][128] = {""};  // the latest first
  char unit[128] = "", instance[128] = "";
  bool in_entity = false, hidden = false, asserts = false;
  unsigned line = 1;
  for (const char *at = text != NULL ? text : ""; *at != '\0';) {
    char word[128];
    for (const char *end = take_word(at, word); at < end; at++) {
      line += *at == '\n';
    }
    if (*word == '\0' || is(word, "--off --on")) {
      hidden = *word == '\0' ? hidden : is(word, "--off");
      continue;
    }
    if (is(word, "is") && is(words[1], "entity of")) {
      memcpy(unit, words[0], sizeof unit);
      in_entity = is(words[1], "entity");
    }
    in_entity &= !is(word, "end");
    if (is(words[0], ": . component entity")) {
      memcpy(instance, word, sizeof instance);
    }
    asserts = is(word, "assert") || (asserts && !is(word, ";"));
    if (design == NULL && in_entity && is(word, "port")) {
      string_list_add_once(&vhdl->entities, unit);
    } else if (design == NULL || !vhdl_names(&vhdl->entities, unit)) {
      hidden = hidden && design != NULL;
    } else if (is(word, "map") && *instance != '\0') {
      string_list_add_once(&vhdl->needs, instance);
    } else if (is(word, "after") && !hidden) {
      ignored_add(design, is_short(at) ? IGNORED_VHDL_SHORT_DELAY : IGNORED_VHDL_DELAY, path, line,
                  NULL);
    } else if (asserts ? hidden && is(word, "assert")
                       : is(words[0], "severity") && is(word, "error failure")) {
      ignored_add(design, IGNORED_VHDL_CHECK, path, line, NULL);
    }
    memmove(words[1], words[0], 2 * sizeof words[0]);
    memcpy(words[0], word, sizeof word);
  }
  free(text);
}

void vhdl_read(vhdl_sources *vhdl, rtl_design *design) {
  for (size_t i = 0; i < vhdl->arguments.count; i++) {
    scan(vhdl, vhdl->arguments.items[i], NULL);
  }
  for (size_t i = 0; i < vhdl->arguments.count; i++) {
    scan(vhdl, vhdl->arguments.items[i], design);
  }
}

void vhdl_free(vhdl_sources *vhdl) {
  string_list_free(&vhdl->arguments);
  string_list_free(&vhdl->entities);
  string_list_free(&vhdl->needs);
}

static file_hash key_of(const string_list *arguments) {
  file_hash key = {0};
  file_hash_add_list(&key, arguments);
  for (size_t i = 0; i < arguments->count; i++) {
    file_hash_add_file(&key, path_is_vhdl(arguments->items[i]) ? arguments->items[i] : "");
  }
  tool_add_to_hash(&key, "ghdl");
  tool_add_to_hash(&key, "ghdl-mcode");
  return key;
}

static tool_outcome run_ghdl(const string_list *arguments, const char *dialect, const char *form,
                             const char *folder, const char *log, error_text *error) {
  string_list command = {0};
  string_list_add_words(&command, "ghdl --synth -fsynopsys -frelaxed");
  string_list_add_words(&command, dialect);
  string_list_addf(&command, "--out=%s", form);
  string_list_add_all(&command, "", arguments);
  const tool_outcome outcome = tool_run(&command, folder, log, error);
  string_list_free(&command);
  return outcome;
}

static char *read_output(const char *folder, const char *name) {
  char *path = formatted("%s/%s", folder, name);
  char *text = path_read(path);
  free(path);
  return text;
}

// Where GHDL fails to make a register, it writes the clock's edge as a constant and goes on.
static bool loses_a_register(const char *folder) {
  char *text = read_output(folder, "verilog");
  const bool loses =
      text == NULL || strstr(text, "; // posedge") != NULL || strstr(text, "; // negedge") != NULL;
  free(text);
  return loses;
}

// GHDL 2 does so, or crashes, on an array that is nearly a RAM. With -dm it looks for no RAM.
static bool synthesise(void *context, const char *folder, error_text *error) {
  static const char *const DIALECTS[] = {"--std=08", "--std=08 -dm", "--std=93c", "--std=93c -dm",
                                         "--std=08 --latches"};
  const string_list *arguments = context;
  const file_hash before = key_of(arguments);
  bool refused = false;
  for (size_t i = 0; i < sizeof DIALECTS / sizeof *DIALECTS; i++) {
    const tool_outcome outcome =
        run_ghdl(arguments, DIALECTS[i], "verilog", folder, "verilog", error);
    if (outcome == TOOL_MISSING) {
      return false;
    }
    if (outcome == TOOL_SUCCEEDED && !loses_a_register(folder)) {
      return run_ghdl(arguments, DIALECTS[i], "raw-vhdl", folder, "netlist", error) ==
                 TOOL_SUCCEEDED &&
             (strcmp(key_of(arguments).text, before.text) == 0 ||
              error_set(error, "the VHDL changed during the run: run again"));
    }
    refused |= i == 0 && outcome == TOOL_FAILED;
  }
  if (refused && run_ghdl(arguments, DIALECTS[0], "none", folder, "log", error) == TOOL_FAILED) {
    tool_show_log(folder, "log");
  }
  return error_set(error,
                   "GHDL cannot synthesise the entity %s%s. VHDL that only a simulator takes needs "
                   "--engine-command",
                   arguments->items[arguments->count - 1],
                   refused ? ", for the reason above" : " without losing a register");
}

char *vhdl_translate(const vhdl_sources *vhdl, const char *entity, const string_list *generics,
                     error_text *error) {
  string_list arguments = {0};
  string_list_add_all(&arguments, "-g", generics);
  string_list_add_all(&arguments, "", &vhdl->arguments);
  string_list_add(&arguments, "-e");
  string_list_add(&arguments, entity);
  const file_hash key = key_of(&arguments);
  char *entry = build_cache_entry("ghdl", &key, synthesise, &arguments, error);
  string_list_free(&arguments);
  if (entry == NULL) {
    return NULL;
  }
  char *verilog = read_output(entry, "verilog");
  char *netlist = read_output(entry, "netlist");
  char *mended =
      ghdl_repair(verilog != NULL ? verilog : "", netlist != NULL ? netlist : "", entity, error);
  char *name = formatted("%s.v", entity);
  char *path = mended != NULL ? build_cache_file(name, mended, strlen(mended), error) : NULL;
  free(name);
  free(mended);
  free(netlist);
  free(verilog);
  free(entry);
  return path;
}
