#include "memosim/bench/design/cells.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/rewrite.h"
#include "memosim/bench/design/token.h"
#include "memosim/bench/design/yosys.h"
#include "memosim/bench/design/yosys_source.h"
#include "memosim/bench/support/build_cache.h"

// An escaped name ends with a space.
static char *name_of(token t) {
  return formatted("%s%.*s ", t.kind == TOKEN_WORD && t.text[-1] == '\\' ? "\\" : "", (int)t.length,
                   t.text);
}

typedef struct table {
  string_list ports;         // the output first
  string_list levels[2];     // the conditions that give 0, and 1
  string_list edges, steps;  // as "posedge clk", each with a statement
  bool has_state;
} table;

static bool may_be(char symbol, char bit) {
  return symbol == bit || symbol == '?' || symbol == 'b';
}

// Adds a column to the row's condition. False if no value of two states matches it.
static bool match(string_list *terms, const char *port, char symbol) {
  if (symbol == '0' || symbol == '1') {
    string_list_addf(terms, "%s%s", symbol == '0' ? "!" : "", port);
  }
  return may_be(symbol, '0') || may_be(symbol, '1');
}

static void add_step(table *t, const char *edge, const char *port, const char *condition,
                     char next) {
  string_list_addf(&t->edges, "%sedge %s", edge, port);
  string_list_addf(&t->steps, "if (%s) %s<= 1'b%c; else ", condition, t->ports.items[0], next);
}

// `row` is as "0r?(01):?:1". Rows for x, and those that change nothing, have no effect.
static void add_row(table *t, const char *row) {
  string_list terms = {0};
  string_list_add(&terms, "1'b1");
  const char *edge_port = NULL;
  bool possible = true, rises = false, falls = false;
  for (size_t i = 1; i < t->ports.count && *row != '\0'; i++, row++) {
    if (*row == '(' && strlen(row) > 3) {
      rises = may_be(row[1], '0') && may_be(row[2], '1');
      falls = may_be(row[1], '1') && may_be(row[2], '0');
      edge_port = t->ports.items[i];
      row += 3;
    } else if (strchr("rfpn*", *row) != NULL) {
      rises = strchr("rp*", *row) != NULL;
      falls = strchr("fn*", *row) != NULL;
      edge_port = t->ports.items[i];
    } else {
      possible &= match(&terms, t->ports.items[i], *row);
    }
  }
  t->has_state = strlen(row) == 4;
  const char state = (char)(t->has_state ? row[1] : '?');
  const char next = (char)(*row != '\0' ? row[strlen(row) - 1] : 'x');
  possible &= (next == '0' || next == '1') && state != next &&
              (edge_port != NULL ? match(&terms, t->ports.items[0], state) : state != 'x');
  char *condition = string_list_join(&terms, "&&");
  if (possible && edge_port == NULL) {
    string_list_add(&t->levels[next - '0'], condition);
  }
  if (possible && rises) {
    add_step(t, "pos", edge_port, condition, next);
  }
  if (possible && falls) {
    add_step(t, "neg", edge_port, condition, next);
  }
  free(condition);
  string_list_free(&terms);
}

// Rows of levels prevail over rows of edges, as a set and a clear do over a clock.
static void write_table(const table *t, FILE *out) {
  const char *q = t->ports.items[0];
  char events[64] = "";
  char *forced = NULL;
  FILE *branches = string_stream(&forced);
  for (int bit = 0; bit < 2; bit++) {
    char *any = string_list_join(&t->levels[bit], "||");
    fprintf(out, "wire memosim_%d = %s; ", bit, *any != '\0' ? any : "1'b0");
    if (*any != '\0') {
      string_append(events, sizeof events, " or posedge memosim_%d", bit);
      fprintf(branches, "if (memosim_%d) %s<= 1'b%d; else ", bit, q, bit);
    }
    free(any);
  }
  fclose(branches);
  if (!t->has_state) {
    fprintf(out, "assign %s= memosim_1; ", q);
  } else if (t->edges.count == 0) {
    fprintf(out, "always @* if (memosim_0 || memosim_1) %s= memosim_1; ", q);
  }
  for (size_t i = 0; i < t->edges.count; i++) {
    if (!string_list_has(&(string_list){t->edges.items, i}, t->edges.items[i])) {
      fprintf(out, "always @(%s%s) %s", t->edges.items[i], events, forced);
      for (size_t k = i; k < t->edges.count; k++) {
        fputs(strcmp(t->edges.items[k], t->edges.items[i]) == 0 ? t->steps.items[k] : "", out);
      }
      fputs("; ", out);
    }
  }
  free(forced);
}

// From `table` to `endtable`, which it returns.
static token translate_table(token t, token header, FILE *out) {
  table rows = {0};
  for (token port = token_find(header, "("); port.kind != TOKEN_END && !token_is(port, ")");
       port = token_next(port)) {
    if (port.kind == TOKEN_WORD && token_is(token_next(port), ", ) =") &&
        !isdigit((unsigned char)*port.text) && port.text[-1] != '\'') {
      char *name = name_of(port);
      string_list_add(&rows.ports, name);
      free(name);
    }
  }
  char row[128] = "";
  for (t = token_next(t); t.kind != TOKEN_END && !token_is(t, "endtable"); t = token_next(t)) {
    for (size_t i = 0; !token_is(t, ";") && i < t.length; i++) {
      string_append(row, sizeof row, "%c", tolower((unsigned char)t.text[i]));
    }
    if (token_is(t, ";") && rows.ports.count > 0) {
      add_row(&rows, row);
      row[0] = '\0';
    }
  }
  if (rows.ports.count > 0) {
    // An instance's delays arrive as parameters.
    fputs("parameter memosim_rise = 0, memosim_fall = 0; ", out);
    write_table(&rows, out);
  }
  string_list *lists[] = {&rows.ports, rows.levels, rows.levels + 1, &rows.edges, &rows.steps};
  for (size_t i = 0; i < sizeof lists / sizeof(string_list *); i++) {
    string_list_free(lists[i]);
  }
  return t;
}

static token argument_of(token check, int index) {
  token t = token_next(token_next(check));
  while (index-- > 0 && token_is(t = token_find(t, ", )"), ",")) {
    t = token_next(t);
  }
  return t;
}

// The last two arguments of these checks are delayed copies of the first two, for the cell to use.
static token translate_specify(token t, FILE *out) {
  enum { FIRST_COPY = 7 };
  string_list driven = {0};
  for (; t.kind != TOKEN_END && !token_is(t, "endspecify"); t = token_next(t)) {
    for (int i = 0; i < 2 && token_is(t, "$setuphold $recrem"); i++) {
      const token event = argument_of(t, i);
      const token copy = argument_of(t, FIRST_COPY + i);
      char *names[] = {name_of(copy),
                       name_of(token_is(event, "posedge negedge") ? token_next(event) : event)};
      if (copy.kind == TOKEN_WORD && !string_list_has(&driven, names[0])) {
        string_list_add(&driven, names[0]);
        fprintf(out, "assign %s= %s; ", names[0], names[1]);
      }
      free(names[0]);
      free(names[1]);
    }
  }
  string_list_free(&driven);
  return t;
}

// Unlike a primitive's, a module's instance needs a name.
static char *primitives_of(const char *text) {
  char *names = NULL;
  FILE *out = string_stream(&names);
  for (token t = token_at(text); t.kind != TOKEN_END; t = token_next(t)) {
    if (token_is(t, "primitive")) {
      fprintf(out, "%.*s ", (int)token_next(t).length, token_next(t).text);
    }
  }
  fclose(out);
  return names;
}

static void translate(rtl_design *design, const char *path, const char *text, FILE *out) {
  char *primitives = primitives_of(text);
  const char *done = text;
  token header = token_at("");
  bool has_specify = false;
  for (token t = token_at(text); t.kind != TOKEN_END; t = token_next(t)) {
    const bool is_instance = header.kind == TOKEN_END && token_is(t, primitives);
    if (!is_instance &&
        (t.kind != TOKEN_WORD || !token_is(t, "primitive table endprimitive specify"))) {
      continue;
    }
    token last = t;
    if (is_instance) {
      t = token_next(t);
      last = t = token_is(t, "#") ? token_skip(token_next(t)) : t;
      while (token_is(t, ".") || isdigit((unsigned char)*t.text)) {
        last = t = token_next(t);
      }
      if (!token_is(t, "(")) {
        continue;
      }
    }
    fprintf(out, "%.*s", (int)(t.text - done), done);
    if (is_instance) {
      fprintf(out, " memosim_%td (", t.text - text);
    } else if (token_is(t, "table")) {
      last = translate_table(t, header, out);
    } else if (token_is(t, "specify")) {
      last = translate_specify(t, out);
      if (!has_specify) {
        ignored_add(design, IGNORED_SPECIFY, path, token_line(text, t.text), NULL);
      }
      has_specify = true;
    } else {
      header = token_is(t, "primitive") ? t : token_at("");
      fputs(header.kind != TOKEN_END ? "module" : "endmodule", out);
    }
    for (done = t.text; done < last.after; done++) {
      fputs(*done == '\n' ? "\n" : "", out);
    }
    t = last;
  }
  fputs(done, out);
  free(primitives);
}

bool cells_rewrite(rtl_design *design, error_text *error) {
  bool written = true;
  for (size_t i = 0; written && i < design->files.count; i++) {
    const char *path = design->files.items[i];
    char *text = rewrite_text(design, path);
    if (strstr(text, "endprimitive") != NULL || strstr(text, "endspecify") != NULL) {
      char *edited = NULL;
      FILE *out = string_stream(&edited);
      translate(design, path, text, out);
      fclose(out);
      written = strcmp(edited, text) == 0 || rewrite_file(design, path, edited, error);
      free(edited);
    }
    free(text);
  }
  return written;
}

static bool convert_liberty(void *context, const char *folder, error_text *error) {
  char *words[] = {(char *)yosys_program(), "-qp",
                   "read_liberty -ignore_miss_func cells.lib; write_verilog -noattr cells.v", NULL};
  if (!yosys_source_copy(context, folder, "cells.lib", error)) {
    return false;
  }
  const tool_outcome outcome = tool_run(&(string_list){words, 3}, folder, "yosys.log", error);
  if (outcome == TOOL_FAILED) {
    tool_show_log(folder, "yosys.log");
    error_set(error, "%s: Yosys cannot read it as a Liberty file", (const char *)context);
  }
  return outcome == TOOL_SUCCEEDED;
}

char *liberty_to_verilog(const char *path, error_text *error) {
  file_hash key = {0};
  file_hash_add_file(&key, path);
  tool_add_to_hash(&key, yosys_program());
  char *entry = build_cache_entry("liberty", &key, convert_liberty, (char *)path, error);
  char *cells = entry != NULL ? formatted("%s/cells.v", entry) : NULL;
  free(entry);
  return cells;
}
