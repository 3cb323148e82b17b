#include "memosim/bench/design/outline.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/token.h"
#include "memosim/bench/support/error.h"
#include "memosim/waves/text/plain.h"

static void note(string_list *list, token t) {
  char *text = formatted("%.*s", (int)t.length, t.text);
  string_list_add_once(list, text);
  free(text);
}

static void read_directive(token t, verilog_outline *outline) {
  const token argument = token_next(t);
  if (token_is(t, "include")) {
    if (argument.kind == TOKEN_STRING) {
      note(&outline->includes, argument);
    }
  } else if (token_is(t, "define")) {
    note(&outline->macros_defined, argument);
  } else if (token_is(t, "ifdef ifndef elsif")) {
    note(&outline->macros_tested, argument);
  } else if (t.length > 0 &&
             !token_is(t,
                       "else endif undef timescale default_nettype resetall celldefine "
                       "endcelldefine begin_keywords end_keywords line pragma __FILE__ "
                       "__LINE__")) {
    note(&outline->macros_used, t);
  }
}

static void read_declaration(token keyword, verilog_outline *outline) {
  token name = token_next(keyword);
  name = token_is(name, "automatic static") ? token_next(name) : name;
  token t = token_next(name);
  // Verilog-2005 may call a signal "package" or "interface".
  if (name.kind != TOKEN_WORD || token_is(name, "class or") || !token_is(t, "; ( # import")) {
    return;
  }
  note(&outline->units, name);
  outline->has_package |= token_is(keyword, "package");
  while (token_is(t, "import") && token_is(keyword, "module")) {
    while (t.kind != TOKEN_END && !token_is(t, ";")) {
      t = token_next(t);
    }
    t = token_next(t);
  }
  t = token_is(t, "#") ? token_skip(token_next(t)) : t;
  if (token_is(keyword, "module") && token_is(t, "(") && !token_is(token_next(t), ")")) {
    note(&outline->with_ports, name);
  }
}

// NAME [#(...)] INSTANCE [range] (
static bool starts_instance(token before, token name) {
  token t = token_next(name);
  t = token_is(t, "#") && token_is(token_next(t), "(") ? token_skip(token_next(t)) : t;
  const token instance = t;
  if (instance.kind != TOKEN_WORD) {
    return false;
  }
  for (t = token_next(t); token_is(t, "[");) {
    t = token_skip(t);
  }
  return token_is(t, "(") && instance.text[0] != '$' &&
         !token_is(before, "function automatic static signed unsigned ] :: @ #") &&
         !token_is(instance, "if for case casez casex while repeat foreach property assert wait") &&
         !token_is(
             name,
             "module macromodule interface primitive function task automatic static begin end "
             "else return initial assign or and not nand nor xor xnor buf bufif0 bufif1 pullup "
             "pulldown modport property sequence");
}

static void read_word(token before, token t, verilog_outline *outline) {
  const token after = token_next(t);
  if (token_is(t, "module macromodule interface package primitive")) {
    if (!token_is(before, "virtual extern ( ,")) {
      read_declaration(t, outline);
    }
  } else if (token_is(after, "::") ? !token_is(t, "std $unit") : starts_instance(before, t)) {
    note(&outline->needs, t);
    note(&outline->mentions, t);
    outline->system_verilog |= token_is(after, "::");
  } else if (after.kind == TOKEN_WORD || after.kind == TOKEN_DIRECTIVE || token_is(after, "#") ||
             (token_is(after, ".") && token_next(token_next(after)).kind == TOKEN_WORD)) {
    note(&outline->mentions, t);  // perhaps an interface, as the type of a port
  }
  outline->has_cells |= token_is(t, "endprimitive endspecify");
  outline->has_class |= token_is(t, "endclass");
  outline->system_verilog |=
      token_is(t, "always_ff always_comb typedef endpackage endinterface endproperty") ||
      (token_is(t, "property") && token_is(before, "assert assume cover")) ||
      (token_is(t, "logic") && token_is(before, "input output"));
}

void verilog_outline_read(const char *path, verilog_outline *outline) {
  *outline = (verilog_outline){0};
  char *text = path_read(path);
  const char *start = text != NULL ? text : "";
  if (strlen(start) >= 2 && plain_wide_encoding(start, 2) != NULL) {
    error_warn("%s is UTF-16, which Verilator cannot read: save it as UTF-8", path);
  }
  token before = token_at("");
  for (token t = token_at(start); t.kind != TOKEN_END; before = t, t = token_next(t)) {
    if (token_is(t, "bind") && token_next(t).kind == TOKEN_WORD) {
      outline->bind_line =
          outline->bound.count == 0 ? token_line(start, t.text) : outline->bind_line;
      note(&outline->bound, token_next(t));
    } else if (t.kind == TOKEN_DIRECTIVE) {
      read_directive(t, outline);
    } else if (t.kind == TOKEN_WORD && before.kind != TOKEN_DIRECTIVE) {
      read_word(before, t, outline);
    } else if (t.kind == TOKEN_WORD &&
               !token_is(before, "ifdef ifndef elsif define default_nettype")) {
      read_word(token_at(""), t, outline);
    }
  }
  free(text);
}

void verilog_outline_free(verilog_outline *outline) {
  string_list *lists[] = {&outline->units,       &outline->with_ports,    &outline->needs,
                          &outline->mentions,    &outline->includes,      &outline->macros_defined,
                          &outline->macros_used, &outline->macros_tested, &outline->bound};
  for (size_t i = 0; i < sizeof lists / sizeof lists[0]; i++) {
    string_list_free(lists[i]);
  }
}
