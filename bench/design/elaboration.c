#include "memosim/bench/design/elaboration.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>

#include "memosim/bench/design/assertions.h"
#include "memosim/bench/design/cells.h"
#include "memosim/bench/design/data_files.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/rewrite.h"
#include "memosim/bench/design/survey.h"
#include "memosim/bench/support/atomic_file.h"
#include "memosim/bench/support/build_cache.h"

// An entry's one file. Its name changes with its form, or with what a survey finds.
#define FACTS "facts-2.json"

// With --timing the tree keeps the delays, but the design must not notice.
#define TREE_OPTIONS "--timing -UVERILATOR_TIMING "
#define XML_OPTIONS TREE_OPTIONS "--xml-only --xml-output tree"
#define JSON_OPTIONS \
  TREE_OPTIONS "--json-only --json-only-output tree --json-only-meta-output names"

// The first guess at the files, the files that Verilator read, and two edits while it ran.
enum { ATTEMPTS_MAX = 4 };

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

static file_hash key_of(const rtl_design *design, const string_list *files) {
  file_hash key = verilator_key(design);
  file_hash_add_text(&key, FACTS);
  file_hash_add_list(&key, files);
  for (size_t i = 0; i < files->count; i++) {
    file_hash_add_file(&key, files->items[i]);
    add_namesakes(&key, design, files->items[i]);
  }
  return key;
}

static file_hash with_data(file_hash key, const string_list *data_files) {
  for (size_t i = 0; i < data_files->count; i++) {
    file_hash_add_file(&key, data_files->items[i]);
  }
  return key;
}

bool rtl_elaboration_holds(const rtl_elaboration *e, error_text *error) {
  return strcmp(with_data(key_of(&e->design, &e->files), &e->data_files).text, e->key.text) == 0 ||
         error_set(error, "%s changed during the run: run again", e->name);
}

// One run of Verilator, after which the design lacks the assertions that it refused.
static tool_outcome try_once(rtl_design *design, const char *options, const char *folder,
                             bool *dropped, string_list *log, error_text *error) {
  const tool_outcome outcome = verilator_run(design, options, folder, error);
  *log = verilator_log(folder);
  return outcome != TOOL_FAILED || assertions_drop_refused(design, log, dropped, error)
             ? outcome
             : TOOL_MISSING;
}

// The outline's guess at the language of .v files can be wrong, so the other is tried too.
static bool write_tree(const char *name, rtl_design *design, const char *options,
                       const char *folder, error_text *error) {
  tool_outcome outcome = TOOL_FAILED;
  for (bool dropped = true; dropped && outcome == TOOL_FAILED;) {
    string_list logs[2] = {{0}};
    dropped = false;
    outcome = try_once(design, options, folder, &dropped, &logs[0], error);
    if (outcome == TOOL_FAILED && !dropped) {
      design->verilog_2005 = !design->verilog_2005;
      outcome = try_once(design, options, folder, &dropped, &logs[1], error);
    }
    if (outcome == TOOL_FAILED && !dropped) {
      verilator_refuses(name, &logs[0], error);
    }
    string_list_free(&logs[0]);
    string_list_free(&logs[1]);
  }
  return outcome == TOOL_SUCCEEDED;
}

static bool load_tree(design_tree *tree, const char *folder, const char *name) {
  char *path = formatted("%s/%s", folder, name);
  char *text = path_read(path);
  const bool parsed = tree_parse(tree, text != NULL ? text : "");
  free(text);
  free(path);
  return parsed;
}

static bool take_survey(const char *name, rtl_design *design, const char *folder, bool has_json,
                        design_survey *survey, error_text *error) {
  if (!write_tree(name, design, has_json ? JSON_OPTIONS : XML_OPTIONS, folder, error)) {
    return false;
  }
  design_tree tree = {0};
  design_tree names = {0};
  const bool whole = load_tree(&tree, folder, "tree") &&
                     (!has_json || load_tree(&names, folder, "names")) &&
                     survey_take(survey, &tree, has_json ? &names : &tree, design);
  tree_free(&tree);
  tree_free(&names);
  return whole ||
         error_set(error,
                   "%s: Verilator's description of the design is cut short, or has an unknown form",
                   name);
}

// Some assertions are refused only later, or only without time. Any other refusal is for the build
// to report, since Yosys may yet take the design.
static bool drop_what_fails_later(rtl_design *design, const char *folder, error_text *error) {
  tool_outcome outcome = TOOL_FAILED;
  for (bool dropped = true; dropped && outcome == TOOL_FAILED;) {
    string_list log = {0};
    dropped = false;
    outcome = try_once(design, "--lint-only", folder, &dropped, &log, error);
    string_list_free(&log);
  }
  return outcome != TOOL_MISSING;
}

static cJSON *to_json(const string_list *list) {
  return list->count > 0
             ? cJSON_CreateStringArray((const char *const *)list->items, (int)list->count)
             : cJSON_CreateArray();
}

static void add_from_json(string_list *list, const cJSON *array) {
  const cJSON *item = NULL;
  cJSON_ArrayForEach(item, array) {
    string_list_add_once(list, item->valuestring);
  }
}

// `edited` is the design without the refused assertions. This takes over the survey's JSON.
static char *facts_of(const rtl_design *design, const rtl_design *edited, design_survey *survey) {
  cJSON *facts = allocated(cJSON_CreateObject());
  cJSON_AddBoolToObject(facts, "verilog_2005", edited->verilog_2005);
  cJSON_AddItemToObject(facts, "files", to_json(&survey->files));
  cJSON_AddItemToObject(facts, "ports", survey->ports);
  cJSON_AddItemToObject(facts, "reads", survey->reads);
  cJSON *ignored = cJSON_AddArrayToObject(facts, "ignored");
  for (size_t kind = 0; kind < IGNORED_KINDS; kind++) {
    // The design's own may come from files that the key does not hold.
    const string_list *all = &edited->ignored[kind];
    const size_t own = design->ignored[kind].count;
    cJSON_AddItemToArray(ignored, to_json(&(string_list){own > 0 ? all->items + own : all->items,
                                                         all->count - own}));
  }
  cJSON *texts = cJSON_AddObjectToObject(facts, "texts");
  for (size_t i = design->originals.count; i < edited->originals.count; i++) {
    const char *path = edited->originals.items[i];
    char *text = rewrite_text(edited, path);
    cJSON_DeleteItemFromObjectCaseSensitive(texts, path);
    cJSON_AddStringToObject(texts, path, text);
    free(text);
  }
  char *text = allocated(cJSON_PrintUnformatted(facts));
  cJSON_Delete(facts);
  return text;
}

typedef struct attempt {
  const rtl_elaboration *elaboration;
  string_list files;  // all that Verilator may read
  file_hash key;
  bool again;  // it read more, or one has changed
} attempt;

static bool make_elaboration(void *context, const char *folder, error_text *error) {
  attempt *a = context;
  const rtl_elaboration *e = a->elaboration;
  char *version = verilator_ask("--version", folder, error);
  const bool has_json = version != NULL && strverscmp(version, "Verilator 5.046") >= 0;
  rtl_design edited = rtl_design_copy(&e->design);
  design_survey survey = {0};
  bool made = version != NULL && take_survey(e->name, &edited, folder, has_json, &survey, error) &&
              (!survey.has_checks || drop_what_fails_later(&edited, folder, error));
  for (size_t i = 0; made && i < survey.files.count; i++) {
    string_list_add_once(&a->files, survey.files.items[i]);
  }
  a->again = made && strcmp(key_of(&e->design, &a->files).text, a->key.text) != 0;
  char *facts = facts_of(&e->design, &edited, &survey);
  build_cache_remove(folder);
  made = made && (!a->again || error_set(error, "%s changed during the run: run again", e->name)) &&
         (mkdir(folder, 0700), build_cache_write(folder, FACTS, facts, strlen(facts), error));
  free(facts);
  string_list_free(&survey.files);
  rtl_design_free(&edited);
  free(version);
  return made;
}

// A macro may name an include file, which is known only once Verilator has run. So the last answer
// is kept. A wrong one is harmless: no entry has the key that it gives.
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

static cJSON *find_facts(const rtl_elaboration *e, error_text *error) {
  const file_hash settings = verilator_key(&e->design);
  char *notes = build_cache_path("inputs", &settings, error);
  if (notes == NULL) {
    return NULL;
  }
  attempt a = {e, path_read_lines(notes), .again = true};
  utimes(notes, NULL);
  for (size_t i = 0; i < e->design.files.count; i++) {
    string_list_add_once(&a.files, e->design.files.items[i]);
  }
  char *entry = NULL;
  for (int tries = 0; a.again && tries < ATTEMPTS_MAX; tries++) {
    a.again = false;
    a.key = key_of(&e->design, &a.files);
    entry = build_cache_entry("elaboration", &a.key, make_elaboration, &a, error);
    if (a.again) {
      remember_files(notes, &a.files);
    }
  }
  design_tree facts = {0};
  if (entry != NULL && !load_tree(&facts, entry, FACTS)) {
    error_set(error, "%s has gone from the cache: run again", entry);
  }
  string_list_free(&a.files);
  free(entry);
  free(notes);
  return facts.root;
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
  for (size_t i = 0; i < e->files.count + e->data_files.count; i++) {
    const char *path =
        i < e->files.count ? e->files.items[i] : e->data_files.items[i - e->files.count];
    file_hash file = {0};
    file_hash_add_file(&file, path);
    string_list_addf(&contents, "%s %s", file.text, basename(path));
  }
  if (contents.count > 0) {
    qsort(contents.items, contents.count, sizeof *contents.items, by_text);
  }
  file_hash_add_list(&identity, &contents);
  string_list_free(&contents);
  return identity;
}

static bool fit_ports(rtl_elaboration *e, const cJSON *listed, error_text *error) {
  rtl_port *ports = NULL;
  size_t count = 0;
  const cJSON *port = NULL;
  cJSON_ArrayForEach(port, listed) {
    ports = array_grow(ports, count, sizeof *ports);
    ports[count++] = (rtl_port){tree_text(port, "name"), tree_text(port, "direction"),
                                cJSON_GetObjectItem(port, "width_bits")->valueint};
  }
  const bool fits = rtl_harness_fit(&e->harness, ports, count, &e->design, error);
  if (e->harness.eeprom_inside) {
    string_list_add(&e->files, e->harness.path);
  }
  free(ports);
  return fits;
}

static bool apply_facts(rtl_elaboration *e, const cJSON *facts, error_text *error) {
  rtl_design *design = &e->design;
  design->verilog_2005 = cJSON_IsTrue(cJSON_GetObjectItem(facts, "verilog_2005"));
  add_from_json(&e->files, cJSON_GetObjectItem(facts, "files"));
  for (size_t i = 0; i < design->files.count; i++) {
    if (path_has_ending(design->files.items[i], ".vhd .vhdl .lib")) {
      string_list_add_once(&e->files, design->files.items[i]);
    }
  }
  for (int kind = 0; kind < IGNORED_KINDS; kind++) {
    add_from_json(&design->ignored[kind],
                  cJSON_GetArrayItem(cJSON_GetObjectItem(facts, "ignored"), kind));
  }
  bool applied = true;
  const cJSON *text = NULL;
  cJSON_ArrayForEach(text, cJSON_GetObjectItem(facts, "texts")) {
    applied = applied && rewrite_file(design, text->string, text->valuestring, error);
  }
  char *home = path_is_folder(e->name) ? formatted("%s", e->name) : path_folder(e->name);
  applied = applied && data_files_find(design, cJSON_GetObjectItem(facts, "reads"), home,
                                       &e->data_files, error);
  free(home);
  e->identity = identity_of(e);
  return applied && fit_ports(e, cJSON_GetObjectItem(facts, "ports"), error);
}

bool rtl_elaborate(const char *path, rtl_elaboration *e, error_text *error) {
  *e = (rtl_elaboration){.name = formatted("%s", path)};
  cJSON *facts = rtl_design_read(path, &e->design, error) && cells_rewrite(&e->design, error)
                     ? find_facts(e, error)
                     : NULL;
  const bool elaborated = facts != NULL && apply_facts(e, facts, error);
  cJSON_Delete(facts);
  if (elaborated) {
    e->source_key = key_of(&e->design, &e->files);
    e->key = with_data(e->source_key, &e->data_files);
  }
  return elaborated;
}

void rtl_elaboration_free(rtl_elaboration *e) {
  free(e->name);
  free(e->array_name);
  rtl_design_free(&e->design);
  rtl_harness_free(&e->harness);
  string_list_free(&e->files);
  string_list_free(&e->data_files);
}

bool rtl_elaboration_verilate(const rtl_elaboration *e, const char *options, const char *folder,
                              error_text *error) {
  const tool_outcome outcome = verilator_run(&e->design, options, folder, error);
  if (outcome == TOOL_MISSING || !rtl_elaboration_holds(e, error)) {
    return false;
  }
  if (outcome == TOOL_FAILED) {
    string_list log = verilator_log(folder);
    verilator_refuses(e->name, &log, error);
    string_list_free(&log);
  }
  return outcome == TOOL_SUCCEEDED;
}
