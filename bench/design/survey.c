#include "memosim/bench/design/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/token.h"
#include "memosim/bench/support/text.h"

typedef struct source {
  char *path;
  char *text;      // NULL for a name that is no file of the design
  double unit_ns;  // the longest that it sets, or 0
} source;

typedef struct surveyor {
  design_survey *survey;
  const design_tree *tree;
  rtl_design *design;
  string_list letters;  // by which the tree names each source
  source *sources;
  double unit_ns;  // the longest in the design, for a file that sets none
} surveyor;

typedef struct place {
  const source *file;  // NULL if it is not the design's
  unsigned line, column;
} place;

// XML does not say in which unit a delay counts.
static double longest_unit_ns(const char *text) {
  double longest = 0;
  for (token t = token_at(text); t.kind != TOKEN_END; t = token_next(t)) {
    if (token_is(t, "timescale timeunit")) {
      char *unit = NULL;
      const double count = strtod(t.after, &unit);
      unit += strspn(unit, " \t");
      longest = fmax(longest, count * pow(1000, (double)strcspn("fpnums", (char[]){*unit, 0}) - 2));
    }
  }
  return longest;
}

// Those in an arm of `ifdef VERILATOR or `ifndef VERILATOR that Verilator does not take.
static void note_hidden_assertions(const surveyor *s, const source *file) {
  int depth = 0;  // of conditions, from that one on
  bool hidden = false;
  for (token t = token_at(file->text); t.kind != TOKEN_END; t = token_next(t)) {
    if (t.kind != TOKEN_DIRECTIVE) {
      if (hidden && token_is(t, "assert assume")) {
        ignored_add(s->design, IGNORED_ASSERTION, file->path, token_line(file->text, t.text),
                    "hidden by a test of `VERILATOR");
      }
    } else if (token_is(t, "ifdef ifndef") &&
               (depth > 0 || token_is(token_next(t), "VERILATOR verilator"))) {
      hidden = depth++ == 0 ? token_is(t, "ifndef") : hidden;
    } else if (depth == 1 && token_is(t, "else elsif")) {
      hidden = !hidden || token_is(t, "elsif");
    } else if (depth > 0 && token_is(t, "endif")) {
      hidden &= --depth > 0;
    }
  }
}

static void add_source(surveyor *s, const char *letters, const char *name) {
  source file = {path_unalias(name), NULL, 0};
  if (file.path[0] == '/' && strncmp(basename(file.path), "verilated_std", 13) != 0) {
    file.text = path_read(file.path);
  }
  // Each copy starts by giving the name of its original, which is therefore listed too.
  if (file.text != NULL && !string_list_has(&s->design->copies, file.path)) {
    string_list_add_once(&s->survey->files, file.path);
    note_hidden_assertions(s, &file);
    file.unit_ns = longest_unit_ns(file.text);
    s->unit_ns = fmax(s->unit_ns, file.unit_ns);
  }
  s->sources = array_grow(s->sources, s->letters.count, sizeof file);
  s->sources[s->letters.count] = file;
  string_list_add(&s->letters, letters);
}

// "d,13:8,13:11", or with commas alone
static place place_of(const surveyor *s, const cJSON *node) {
  const char *location = tree_text(node, "loc");
  const size_t length = strcspn(location, ",");
  for (size_t i = 0; location[length] != '\0' && i < s->letters.count; i++) {
    if (strncmp(s->letters.items[i], location, length) == 0 &&
        s->letters.items[i][length] == '\0' && s->sources[i].text != NULL) {
      char *end = NULL;
      const unsigned line = (unsigned)strtoul(location + length + 1, &end, 10);
      return (place){&s->sources[i], line, (unsigned)strtoul(end + (*end != '\0'), NULL, 10)};
    }
  }
  return (place){0};
}

static void ignore(const surveyor *s, rtl_ignored kind, const cJSON *node) {
  const place at = place_of(s, node);
  if (at.file != NULL) {
    ignored_add(s->design, kind, at.file->path, at.line, NULL);
  }
}

static const tree_path *within(const tree_path *at, const char *types) {
  do {
    at = at->parent;
  } while (at != NULL && !tree_is(at->node, types));
  return at;
}

// The tree does not tell `always #5` from `always @* #5`.
static bool paces_a_process(const surveyor *s, const tree_path *at) {
  while ((at = within(at, "always while loop")) != NULL) {
    const place start = place_of(s, at->node);
    const token t = token_near(start.file != NULL ? start.file->text : "", start.line, start.column,
                               tree_is(at->node, "always") ? "always" : "forever");
    if (t.kind != TOKEN_END && !token_is(token_next(t), "@")) {
      return true;
    }
  }
  return false;
}

static void note_delay(const surveyor *s, const tree_path *at) {
  const place start = place_of(s, at->node);
  const cJSON *length = tree_child(at->node, "lhsp");
  const char *number = tree_text(length, "name");
  const char *digits = strchr(number, 'h');
  const double units = !tree_is(length, "const") ? HUGE_VAL
                       : digits != NULL          ? (double)strtoull(digits + 1, NULL, 16)
                                                 : strtod(number, NULL);
  if (start.file == NULL || units == 0 ||
      cJSON_IsTrue(cJSON_GetObjectItem(at->node, "isCycleDelay"))) {
    return;
  }
  const double unit_ns = start.file->unit_ns != 0 ? start.file->unit_ns : s->unit_ns;
  ignore(s,
         paces_a_process(s, at)                     ? IGNORED_CLOCK
         : units * unit_ns < IGNORED_SHORT_DELAY_NS ? IGNORED_SHORT_DELAY
                                                    : IGNORED_DELAY,
         at->node);
}

// A string is written in quotes, or as a number such as 40'h612e686578. To free.
static char *string_of(const char *constant) {
  const char *open = strchr(constant, '"');
  if (open != NULL) {
    return formatted("%.*s", (int)strcspn(open + 1, "\\\""), open + 1);
  }
  char *text = allocated(calloc(strlen(constant) + 1, 1));
  const char *digits = strchr(constant, 'h');
  for (size_t length = 0, left = digits != NULL ? strlen(++digits) : 0; left > 0;
       left -= 2 - left % 2) {
    const char *pair = strchr(digits, '\0') - left;
    text[length] =
        (char)strtoul((char[]){pair[0], (char)(left % 2 == 0 ? pair[1] : 0), '\0'}, NULL, 16);
    length += text[length] != '\0';
  }
  return text;
}

static void note_read(const surveyor *s, const cJSON *call) {
  const cJSON *argument = tree_child(call, "filenamep");
  argument = tree_is(argument, "cvtpackstring") ? tree_child(argument, "lhsp") : argument;
  const place at = place_of(s, call);
  if (!tree_is(argument, "const") || at.file == NULL) {
    ignore(s, IGNORED_UNKNOWN_DATA, call);
    return;
  }
  char *name = string_of(tree_text(argument, "name"));
  cJSON *read = allocated(cJSON_CreateObject());
  cJSON_AddStringToObject(read, "name", name);
  cJSON_AddStringToObject(read, "path", at.file->path);
  cJSON_AddNumberToObject(read, "line", at.line);
  cJSON_AddNumberToObject(read, "column", at.column);
  cJSON_AddItemToArray(s->survey->reads, read);
  free(name);
}

static void note_port(const surveyor *s, const cJSON *variable) {
  static const char *const DIRECTIONS[] = {NULL, "input", "output", "inout"};
  const char *direction =
      DIRECTIONS[text_find_in_list("input output inout", ' ', tree_text(variable, "direction"))];
  if (direction != NULL) {
    cJSON *port = allocated(cJSON_CreateObject());
    cJSON_AddStringToObject(port, "name", tree_text(variable, "name"));
    cJSON_AddStringToObject(port, "direction", direction);
    cJSON_AddNumberToObject(
        port, "width_bits",
        (double)tree_width_bits(s->tree, tree_follow(s->tree, variable, "dtypep")));
    cJSON_AddItemToArray(s->survey->ports, port);
  }
}

static bool visit(void *context, const tree_path *at) {
  surveyor *s = context;
  const cJSON *node = at->node;
  if (tree_is(node, "module") && strcmp(tree_text(node, "name"), s->design->top) == 0) {
    s->survey->ports = allocated(cJSON_CreateArray());
    for (const cJSON *item = tree_child(node, "stmtsp"); item != NULL; item = item->next) {
      if (tree_is(item, "var")) {
        note_port(s, item);
      }
    }
  } else if (tree_is(node, "delay")) {
    note_delay(s, at);
  } else if (tree_is(node, "readmem")) {
    note_read(s, node);
  } else if (tree_is(node, "time timed") && within(at, "sformatf") == NULL) {
    ignore(s, IGNORED_TIME, node);
  } else if (tree_is(node, "stop") && within(at, "final") != NULL) {
    ignore(s, IGNORED_FINAL_CHECK, node);
  }
  s->survey->has_checks |= tree_is(node, "stop sampled fork");
  return true;
}

static void add_sources(surveyor *s, const design_tree *names) {
  const cJSON *file = NULL;
  cJSON_ArrayForEach(file, cJSON_GetObjectItemCaseSensitive(names->root, "files")) {
    add_source(s, file->string, tree_text(file, "filename"));
  }
  for (size_t i = 0; i < names->target_count; i++) {
    if (tree_is(file = names->targets[i], "file")) {
      add_source(s, tree_text(file, "addr"), tree_text(file, "filename"));
    }
  }
}

bool survey_take(design_survey *survey, const design_tree *tree, const design_tree *names,
                 rtl_design *design) {
  survey->reads = allocated(cJSON_CreateArray());
  surveyor s = {survey, tree, design, .unit_ns = 1};
  add_sources(&s, names);
  tree_visit_children(&(tree_path){tree->root, NULL}, visit, &s);
  for (size_t i = 0; i < s.letters.count; i++) {
    free(s.sources[i].path);
    free(s.sources[i].text);
  }
  free(s.sources);
  string_list_free(&s.letters);
  bool whole = survey->ports != NULL;
  for (size_t i = 0; i < design->sources.count; i++) {
    const char *path = design->sources.items[i];
    whole =
        whole && (string_list_has(&survey->files, path) || string_list_has(&design->copies, path));
  }
  return whole;
}
