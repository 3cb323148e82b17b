#include "memosim/bench/design/outline.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/error.h"

typedef struct token {
  enum { END, WORD, DIRECTIVE, STRING, MARK } kind;
  const char *text;  // of a directive, without its tick; of a string, without its quotes
  size_t length;
  const char *after;
} token;

static const char *skip_blanks_and_comments(const char *at) {
  for (;;) {
    if (isspace((unsigned char)*at)) {
      at++;
    } else if (strncmp(at, "//", 2) == 0) {
      at += strcspn(at, "\r\n");
    } else if (strncmp(at, "/*", 2) == 0) {
      const char *end = strstr(at + 2, "*/");
      at = end != NULL ? end + 2 : strchr(at, '\0');
    } else {
      return at;
    }
  }
}

static size_t word_length(const char *at) {
  size_t length = 0;
  while (isalnum((unsigned char)at[length]) || at[length] == '_' || at[length] == '$') {
    length++;
  }
  return length;
}

static token token_at(const char *at) {
  at = skip_blanks_and_comments(at);
  size_t length = word_length(at);
  if (length > 0 || *at == '\0') {
    return (token){length > 0 ? WORD : END, at, length, at + length};
  }
  const char *inner = at + 1;
  if (*at == '`' || *at == '\\') {
    length = *at == '`' ? word_length(inner) : strcspn(inner, " \t\r\n");
    return (token){*at == '`' ? DIRECTIVE : WORD, inner, length, inner + length};
  }
  if (*at == '"') {
    while (strchr("\"\n", inner[length]) == NULL) {
      length += inner[length] == '\\' && inner[length + 1] != '\0' ? 2 : 1;
    }
    return (token){STRING, inner, length, inner + length + (inner[length] == '"')};
  }
  length = strncmp(at, "::", 2) == 0 ? 2 : 1;
  return (token){MARK, at, length, at + length};
}

static token next(token t) {
  return token_at(t.after);
}

// `words` is a list with a space between each two.
static bool is(token t, const char *words) {
  for (const char *word = words; t.kind != STRING && *word != '\0';) {
    const size_t length = strcspn(word, " ");
    if (length == t.length && strncmp(word, t.text, length) == 0) {
      return true;
    }
    word += length + (word[length] == ' ');
  }
  return false;
}

static void note(string_list *list, token t) {
  char *text = formatted("%.*s", (int)t.length, t.text);
  string_list_add_once(list, text);
  free(text);
}

// From an opening bracket to the token after its partner.
static token skip_brackets(token t) {
  for (int depth = 0; t.kind != END;) {
    depth += is(t, "( [") - is(t, ") ]");
    t = next(t);
    if (depth <= 0) {
      break;
    }
  }
  return t;
}

static void read_directive(token t, verilog_outline *outline) {
  const token argument = next(t);
  if (is(t, "include")) {
    if (argument.kind == STRING) {
      note(&outline->includes, argument);
    }
  } else if (is(t, "define")) {
    note(&outline->macros_defined, argument);
  } else if (is(t, "ifdef ifndef elsif")) {
    note(&outline->macros_tested, argument);
  } else if (t.length > 0 && !is(t,
                                 "else endif undef timescale default_nettype resetall celldefine "
                                 "endcelldefine begin_keywords end_keywords line pragma __FILE__ "
                                 "__LINE__")) {
    note(&outline->macros_used, t);
  }
}

static void read_declaration(token keyword, verilog_outline *outline) {
  token name = next(keyword);
  name = is(name, "automatic static") ? next(name) : name;
  token t = next(name);
  // Verilog-2005 may call a signal "package" or "interface".
  if (name.kind != WORD || is(name, "class or") || !is(t, "; ( # import")) {
    return;
  }
  note(&outline->units, name);
  outline->has_package |= is(keyword, "package");
  while (is(t, "import") && is(keyword, "module")) {
    while (t.kind != END && !is(t, ";")) {
      t = next(t);
    }
    t = next(t);
  }
  t = is(t, "#") ? skip_brackets(next(t)) : t;
  if (is(keyword, "module") && is(t, "(") && !is(next(t), ")")) {
    note(&outline->with_ports, name);
  }
}

// NAME [#(...)] INSTANCE [range] (
static bool starts_instance(token before, token name) {
  token t = next(name);
  t = is(t, "#") && is(next(t), "(") ? skip_brackets(next(t)) : t;
  const token instance = t;
  if (instance.kind != WORD) {
    return false;
  }
  for (t = next(t); is(t, "[");) {
    t = skip_brackets(t);
  }
  return is(t, "(") && instance.text[0] != '$' &&
         !is(before, "function automatic static signed unsigned ] :: @ #") &&
         !is(instance, "if for case casez casex while repeat foreach property assert wait") &&
         !is(name,
             "module macromodule interface primitive function task automatic static begin end "
             "else return initial assign or and not nand nor xor xnor buf bufif0 bufif1 pullup "
             "pulldown modport property sequence");
}

static void read_word(token before, token t, verilog_outline *outline) {
  const token after = next(t);
  if (is(t, "module macromodule interface package primitive")) {
    if (!is(before, "virtual extern ( ,")) {
      read_declaration(t, outline);
    }
  } else if (is(after, "::") ? !is(t, "std $unit") : starts_instance(before, t)) {
    note(&outline->needs, t);
    note(&outline->mentions, t);
    outline->system_verilog |= is(after, "::");
  } else if (after.kind == WORD || after.kind == DIRECTIVE || is(after, "#") ||
             (is(after, ".") && next(next(after)).kind == WORD)) {
    note(&outline->mentions, t);  // perhaps an interface, as the type of a port
  }
  outline->has_class |= is(t, "endclass");
  outline->system_verilog |= is(t, "always_ff always_comb typedef endpackage endinterface") ||
                             (is(t, "logic") && is(before, "input output"));
}

void verilog_outline_read(const char *path, verilog_outline *outline) {
  *outline = (verilog_outline){0};
  FILE *in = fopen(path, "re");
  if (in == NULL) {
    return;
  }
  char *text = NULL;
  size_t capacity = 0;
  const char *start = getdelim(&text, &capacity, '\0', in) > 0 ? text : "";
  if (strncmp(start, "\xFF\xFE", 2) == 0 || strncmp(start, "\xFE\xFF", 2) == 0) {
    error_warn("%s is UTF-16, which Verilator cannot read: save it as UTF-8", path);
  }
  token before = token_at("");
  for (token t = token_at(start); t.kind != END; before = t, t = next(t)) {
    if (t.kind == DIRECTIVE) {
      read_directive(t, outline);
    } else if (t.kind == WORD && before.kind != DIRECTIVE) {
      read_word(before, t, outline);
    } else if (t.kind == WORD && !is(before, "ifdef ifndef elsif define default_nettype")) {
      read_word(token_at(""), t, outline);
    }
  }
  free(text);
  fclose(in);
}

void verilog_outline_free(verilog_outline *outline) {
  string_list *lists[] = {&outline->units,       &outline->with_ports,   &outline->needs,
                          &outline->mentions,    &outline->includes,     &outline->macros_defined,
                          &outline->macros_used, &outline->macros_tested};
  for (size_t i = 0; i < sizeof lists / sizeof lists[0]; i++) {
    string_list_free(lists[i]);
  }
}
