#include "memosim/bench/design/ghdl_repair.h"

#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/token.h"

#define NAME "([A-Za-z0-9_]+)"
#define OPERAND "([^ ]+)"

enum { GROUPS_MAX = 5 };

// The text of each (group) of the first match, from 0 for all of it. Empty if there is none.
static string_list capture(const char *text, const char *pattern, const char **start) {
  regex_t expression;
  regmatch_t groups[GROUPS_MAX];
  string_list parts = {0};
  if (regcomp(&expression, pattern, REG_EXTENDED | REG_NEWLINE) != 0) {
    return parts;
  }
  const bool found = regexec(&expression, text, GROUPS_MAX, groups, 0) == 0;
  for (const regmatch_t *group = groups; found && group < groups + GROUPS_MAX; group++) {
    string_list_addf(&parts, "%.*s", group->rm_eo - group->rm_so,
                     group->rm_so < 0 ? "" : text + group->rm_so);
    *start = text + groups[0].rm_so;
  }
  regfree(&expression);
  return parts;
}

// Replaces each match by `form`, in which a byte from 1 to 4 stands for that group, and 5 for the
// length of the first.
static void replace(char **text, const char *pattern, const char *form) {
  char *result = NULL;
  FILE *out = string_stream(&result);
  const char *rest = *text;
  const char *start = NULL;
  for (string_list parts; (parts = capture(rest, pattern, &start)).count > 0;
       string_list_free(&parts)) {
    fprintf(out, "%.*s", (int)(start - rest), rest);
    for (const unsigned char *each = (const unsigned char *)form; *each != '\0'; each++) {
      if (*each == GROUPS_MAX) {
        fprintf(out, "%zu", strlen(parts.items[1]));
      } else {
        fputs(*each < GROUPS_MAX ? parts.items[*each] : (char[]){(char)*each, '\0'}, out);
      }
    }
    rest = start + strlen(parts.items[0]);
  }
  fputs(rest, out);
  fclose(out);
  free(*text);
  *text = result;
}

// The same for a pattern and a form that were made for the occasion, and which this frees.
static void replace_once_made(char **text, char *pattern, char *form) {
  replace(text, pattern, form);
  free(pattern);
  free(form);
}

static const char *const MENDS[][2] = {
    // The values that restore_defaults takes from VHDL, and constants of over 32 bits.
    {"= \\([0-9]+ downto 0 => '([0XZ])'\\);", "= 'b\1;"},
    {"= \\(([0-9]+) downto 0 => '1'\\);", "= {\1+1{1'b1}};"},
    {"= '(.)';", "= 1'b\1;"},
    {"\"([01XZ]+)\"", "\5'b\1"},
    // A delayed assignment there would overtake a later one.
    {"('b[01]+: |^  initial\n    )" NAME " <= ", "\1\2 = "},
    // Signed operations that are written as unsigned ones.
    {"(\\$signed\\([^ ]+\\)) >> ", "\1 >>> "},
    {"= " OPERAND " ([/%]) " OPERAND "; // s(div|rem)", "= $signed(\1) \2 $signed(\3);"},
    {"= " OPERAND " % " OPERAND "; // smod",
     "= $signed(\1) % $signed(\2) + ($signed(\1) % $signed(\2) != 0 && ($signed(\1) < 0) != "
     "($signed(\2) < 0) ? $signed(\2) : 0);"},
    // Operations that are left in VHDL.
    {"^  " NAME " <= " OPERAND " when (.*) else (.*);", "  assign \1 = \3 ? \2 : \4;"},
    {"^  " NAME " <= std_logic_vector\\(abs (.*)\\);", "  assign \1 = \2 < 0 ? -\2 : \2;"},
    // Unlike $fatal, an assertion waits for the first reset.
    {"\\$fatal\\(1, \"assertion .*", "assert (1'b0);"},
    // A component that is no entity is a Verilog module, for which GHDL 2 writes an empty one.
    {"^module [^;]*(\n[^;]*)*;\nendmodule", ""}};

// GHDL 2 leaves out `when others`, and so makes a latch of each choice. Its VHDL has the value.
static bool restore_defaults(char **text, const char *netlist) {
  const char *start = NULL;
  bool restored = true;
  for (string_list last;
       restored &&
       (last = capture(*text, "'b0*1: " NAME " <?= .*;\n    endcase", &start)).count > 0;
       string_list_free(&last)) {
    char *heading = formatted(" select %s <=", last.items[1]);
    const char *choice = strstr(netlist, heading);
    string_list value = capture(choice != NULL ? choice : "", "^ +(.*) when others;", &choice);
    if ((restored = value.count > 0)) {
      const char *end = start + strlen(last.items[0]) - strlen("endcase");
      char *edited = formatted("%.*sdefault: %s = %s; %s", (int)(end - *text), *text, last.items[1],
                               value.items[1], end);
      free(*text);
      *text = edited;
    }
    string_list_free(&value);
    free(heading);
  }
  return restored;
}

// A pad that an instance drives is fed from it one way only, so the instance would not see the
// line.
static void join_pads(char **module) {
  char *original = formatted("%s", *module);
  const char *at = original;
  for (string_list feed;
       (feed = capture(at, "assign " NAME " = " NAME "; // \\(inout - port\\)", &at)).count > 0;
       string_list_free(&feed), at++) {
    const char *net = feed.items[2];
    char *pattern =
        formatted("assign %s =|reg .*%s;|assign " NAME " = %s;", net, net, feed.items[1]);
    const char *first = NULL;
    string_list port = capture(original, pattern, &first);
    string_list driver = capture(port.count > 0 ? first + 1 : "", pattern, &first);
    if (port.count > 0 && *port.items[1] != '\0' && driver.count == 0 &&
        strchr(net, '\'') == NULL) {
      replace_once_made(module, formatted("(\\.[A-Za-z0-9_]+)\\(%s\\)", net),
                        formatted("\1(%s)", port.items[1]));
      replace_once_made(module, formatted("assign %s = %s;", port.items[1], feed.items[1]),
                        formatted(" "));
    }
    string_list_free(&driver);
    string_list_free(&port);
    free(pattern);
  }
  free(original);
}

// Two entities may each bring their own copy of a third.
static void rename_modules(char **text, const char *entity) {
  char *original = formatted("%s", *text);
  const char *at = original;
  for (string_list module; (module = capture(at, "^module " NAME, &at)).count > 0;
       string_list_free(&module), at++) {
    const char *name = module.items[1];
    replace_once_made(text, formatted("^(module|  ) ?%s( |$)", name),
                      strcasecmp(name, entity) == 0 ? formatted("\1 %s\2", entity)
                                                    : formatted("\1 %s__%s\2", entity, name));
  }
  free(original);
}

// GHDL makes an assertion of any severity fatal.
static bool only_warns(const char *path, unsigned line) {
  char *text = path_read(path);
  const char *at = text != NULL ? text : "";
  for (; line > 1 && *at != '\0'; at++) {
    line -= *at == '\n';
  }
  string_list ending =
      capture(at, "[ \t]([Nn][Oo][Tt][Ee]|[Ww][Aa][Rr][Nn][Ii][Nn][Gg]) *;|; *(--.*)?\r?$", &at);
  const bool warns = ending.count > 0 && *ending.items[1] != '\0';
  string_list_free(&ending);
  free(text);
  return warns;
}

// Of Verilog's reserved words, those that make likely names in VHDL.
static void write_escaping_names(const char *line, FILE *out) {
  static const char RESERVED[] =
      "reg wire input output assign initial bit buf byte cell class config const design disable "
      "edge "
      "enum event export final first_match force import include inside instance int integer join "
      "large local logic matches medium priority program rand real ref repeat small solve static "
      "string strong struct super table task time tri union unique var void wand weak wor";
  const token first = token_at(line + strspn(line, " ("));
  const char *done = line;
  for (token t = token_at(line); t.kind != TOKEN_END; t = token_next(t)) {
    const bool is_keyword =
        t.text == first.text && token_is(t, "reg wire input output assign initial");
    if (token_is(t, RESERVED) && !is_keyword && t.text[-1] != '\\') {
      fprintf(out, "%.*s\\%.*s ", (int)(t.text - done), done, (int)t.length, t.text);
      done = t.after;
    }
  }
  fprintf(out, "%s\n", done);
}

// A comment such as /* /chip/rx.vhd:12:9  */ stands before the lines that come from that place.
static void write_module(char *module, FILE *out) {
  char *path = NULL;
  unsigned number = 0;
  for (const char *line; (line = strsep(&module, "\n")) != NULL;) {
    const char *start = NULL;
    string_list place = strncmp(line, "  /* /", 6) == 0
                            ? capture(line, "(/.*):([0-9]+):[0-9]+ +\\*/", &start)
                            : (string_list){0};
    if (place.count > 0) {
      free(path);
      path = formatted("%s", place.items[1] + 3);
      number = (unsigned)strtoul(place.items[2], NULL, 10);
    } else if (path != NULL) {
      char *alias = path_alias(path, 0);
      fprintf(out, "`line %u \"%s\" 0\n", number, alias);
      write_escaping_names(
          strstr(line, "assert (") != NULL && only_warns(path, number) ? ";" : line, out);
      free(alias);
    } else {
      write_escaping_names(line, out);
    }
    string_list_free(&place);
  }
  free(path);
}

char *ghdl_repair(const char *verilog, const char *netlist, const char *entity, error_text *error) {
  // Its warnings come first.
  const char *start = strncmp(verilog, "module ", 7) == 0 ? verilog : strstr(verilog, "\nmodule ");
  char *text = formatted("%s", start != NULL ? start : "");
  char *result = NULL;
  const bool known =
      (start != NULL && restore_defaults(&text, netlist)) ||
      error_set(error, "what this GHDL makes of the entity %s has an unknown form", entity);
  if (known) {
    for (size_t i = 0; i < sizeof MENDS / sizeof *MENDS; i++) {
      replace(&text, MENDS[i][0], MENDS[i][1]);
    }
    rename_modules(&text, entity);
    FILE *out = string_stream(&result);
    for (const char *rest = text, *end; (end = strstr(rest, "\nendmodule")) != NULL;) {
      end += strlen("\nendmodule");
      char *module = formatted("%.*s", (int)(end - rest), rest);
      join_pads(&module);
      write_module(module, out);
      free(module);
      rest = end;
    }
    fclose(out);
  }
  free(text);
  return result;
}
