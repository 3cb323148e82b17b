// The text is C++ such as this, in which a struct's fields come from its top bit down:
//
//   tracep->pushNamePrefix("request\206 ");
//   const char* __VenumItemNames[] = {"OpNone", "OpRead"};
//   const char* __VenumItemValues[] = {"0", "1"};
//   tracep->declDTypeEnum(1, "memo_pkg::op_e", 2, 3, __VenumItemNames, __VenumItemValues);
//   tracep->declBus(c+14,"op",1,FST_VD_INPUT,FST_VT_VCD_WIRE, false,-1, 2,0);
//   tracep->popNamePrefix(1);
//
// Later versions write pushPrefix("request", VerilatedTracePrefixType::STRUCT_PACKED), and then
// macros such as VL_TRACE_PUSH_PREFIX, in a function for each type that takes the name.
#include "memosim/bench/engines/verilator/rtl_types.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/caveat.h"

typedef enum node_kind { NODE_SCOPE, NODE_STRUCT, NODE_UNION, NODE_ARRAY, NODE_SIGNAL } node_kind;

// Node 0 is the root. A node's children come after it.
typedef struct type_node {
  char *name;
  node_kind kind;
  size_t parent;
  unsigned width_bits;
  long enum_id;
} type_node;

typedef struct type_enum {
  long id;
  card_state_name *names;
} type_enum;

// The next quoted string before `end`, to free, and *text moves past it. NULL if there is none.
static char *take_string(const char **text, const char *end) {
  const char *open = memchr(*text, '"', (size_t)(end - *text));
  const char *close = open != NULL ? memchr(open + 1, '"', (size_t)(end - open - 1)) : NULL;
  if (close == NULL) {
    return NULL;
  }
  *text = close + 1;
  return allocated(strndup(open + 1, (size_t)(close - open - 1)));
}

static size_t add_node(rtl_types *types, type_node node) {
  types->nodes = array_grow(types->nodes, types->node_count, sizeof node);
  types->nodes[types->node_count] = node;
  return types->node_count++;
}

static void widen_parent(const rtl_types *types, size_t child) {
  const unsigned bits = types->nodes[child].width_bits;
  type_node *parent = &types->nodes[types->nodes[child].parent];
  parent->width_bits = parent->kind == NODE_UNION ? bits : parent->width_bits + bits;
}

// In the oldest form a scope's name ends in a space, and an octal escape before that gives its
// kind.
static size_t push(rtl_types *types, size_t parent, char *name, const char *line) {
  const node_kind kind = strstr(name, "\\206 ") || strstr(line, "::STRUCT")  ? NODE_STRUCT
                         : strstr(name, "\\207 ") || strstr(line, "::UNION") ? NODE_UNION
                         : strchr(name, ' ') || strstr(line, "::SCOPE")      ? NODE_SCOPE
                                                                             : NODE_ARRAY;
  name[strcspn(name, "\\ ")] = '\0';
  return add_node(types, (type_node){name, kind, parent, .enum_id = -1});
}

// `rest` follows the name. All but declBit end in the numbers of the top and bottom bits.
static void declare(rtl_types *types, size_t parent, char *name, const char *rest, const char *end,
                    bool is_bit) {
  long width = 1;
  const char *range = memrchr(rest, ' ', (size_t)(end - rest));
  if (!is_bit && range != NULL) {
    char *comma = NULL;
    const long top = strtol(range, &comma, 10);
    width = labs(top - strtol(comma + 1, NULL, 10)) + 1;
  }
  widen_parent(types, add_node(types, (type_node){name, NODE_SIGNAL, parent, (unsigned)width,
                                                  strtol(rest + 1, NULL, 10)}));
}

// `text` leads up to the call, and holds the list of names and then that of binary values.
static void add_enum(rtl_types *types, const char *text, const char *call) {
  const char *names = strstr(text, "__VenumItemNames[]");
  const char *values = strstr(text, "__VenumItemValues[]");
  if (names == NULL || values == NULL || names > values || values > call) {
    return;
  }
  const char *names_end = values;
  card_state_name *list = allocated(calloc((size_t)(names_end - names), sizeof *list));
  char *value = NULL;
  for (size_t i = 0; (value = take_string(&values, call)) != NULL; i++) {
    list[i] = (card_state_name){strtoull(value, NULL, 2), take_string(&names, names_end)};
    free(value);
  }
  types->enums = array_grow(types->enums, types->enum_count, sizeof(type_enum));
  types->enums[types->enum_count++] = (type_enum){strtol(strchr(call, '(') + 1, NULL, 10), list};
}

// Where the body of the function that `call` starts with begins, or else an empty text.
static const char *find_body(const char *text, const char *call) {
  char *heading = formatted("void %.*s(", (int)strcspn(call, "("), call);
  const char *at = text;
  while ((at = strstr(at, heading)) != NULL && (at = strchrnul(at, '\n'))[-1] != '{') {
  }
  free(heading);
  return at != NULL ? at : "";
}

// Does what a function would do. `given` is its argument `name`, and *open the innermost prefix.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the design's types
static void follow(rtl_types *types, const char *text, const char *call, const char *given,
                   size_t *open) {
  for (const char *at = find_body(text, call); *at != '\0' && at[1] != '}';
       at = strchrnul(at + 1, '\n')) {
    char *line = allocated(strndup(at + 1, strcspn(at + 1, "\n")));
    const char *rest = line;
    const char *end = strchr(line, '\0');
    char *name = take_string(&rest, end);
    name = name != NULL ? name : formatted("%s", given);
    // Only what stands before the arguments tells one call from another.
    char *callee = allocated(strndup(line, strcspn(line, "(")));
    if (strstr(callee, "__trace_init") != NULL) {
      follow(types, text, line + strspn(line, " "), name, open);
    } else if (strcasestr(callee, "pop") != NULL) {
      for (long n = strstr(callee, "Name") ? strtol(line + strlen(callee) + 1, NULL, 10) : 1;
           n > 0 && *open != 0; n--) {
        widen_parent(types, *open);
        *open = types->nodes[*open].parent;
      }
    } else if (strcasestr(callee, "push") != NULL) {
      *open = push(types, *open, formatted("%s", name), line);
    } else if (strcasestr(callee, "decl") != NULL && strstr(callee, "Enum") == NULL &&
               rest != line) {
      declare(types, *open, formatted("%s", name), rest, end, strcasestr(callee, "bit") != NULL);
    }
    free(callee);
    free(name);
    free(line);
  }
}

void rtl_types_parse(rtl_types *types, const char *declarations) {
  *types = (rtl_types){0};
  size_t open = add_node(types, (type_node){.enum_id = -1});
  for (const char *last = declarations, *call; (call = strstr(last, "declDTypeEnum(")) != NULL;
       last = call + 1) {
    add_enum(types, last, call);
  }
  follow(types, declarations, "Types___024root__trace_init_top(", "", &open);
  if (types->node_count == 1) {
    caveat_add(CAVEAT_NOTE,
               "this Verilator declares types in an unknown way, so waveforms show no names of "
               "states or fields");
  }
}

void rtl_types_free(rtl_types *types) {
  for (size_t i = 0; i < types->node_count; i++) {
    free(types->nodes[i].name);
  }
  for (size_t i = 0; i < types->enum_count; i++) {
    for (const card_state_name *state = types->enums[i].names; state->name != NULL; state++) {
      free((char *)state->name);
    }
    free(types->enums[i].names);
  }
  free(types->nodes);
  free(types->enums);
}

// 0 if there is none.
static size_t find_child(const rtl_types *types, size_t parent, const char *name, size_t length) {
  for (size_t i = parent + 1; i < types->node_count && types->nodes[i].parent >= parent; i++) {
    const type_node *node = &types->nodes[i];
    if (node->parent == parent && strncmp(node->name, name, length) == 0 &&
        node->name[length] == '\0') {
      return i;
    }
  }
  return 0;
}

// An element of an array has the type of the array's own node, or else a node within that.
static size_t find(const rtl_types *types, const char *path) {
  size_t at = 0;
  do {
    const size_t length = strcspn(path, ".");
    const size_t stem = strcspn(path, ".[");
    const size_t whole = find_child(types, at, path, length);
    at = whole != 0 ? whole : find_child(types, at, path, stem);
    if (whole == 0 && at != 0 && types->nodes[at].kind == NODE_ARRAY) {
      at = find_child(types, at, path + stem, length - stem);
    }
    path += length;
  } while (at != 0 && *path++ == '.');
  return at;
}

static void offer(const rtl_types *types, size_t at, card_probe signal, card_probe_visitor *visit,
                  void *context) {
  const type_node *node = &types->nodes[at];
  for (size_t i = 0; i < types->enum_count; i++) {
    if (types->enums[i].id == node->enum_id) {
      signal.state_names = types->enums[i].names;
    }
  }
  visit(context, &signal);
  unsigned top = signal.low_bit + signal.width_bits;
  const bool has_fields = node->kind == NODE_STRUCT || node->kind == NODE_UNION;
  for (size_t i = at + 1; has_fields && i < types->node_count && types->nodes[i].parent >= at;
       i++) {
    const type_node *field = &types->nodes[i];
    if (field->parent == at && field->width_bits != 0 &&
        field->width_bits <= top - signal.low_bit) {
      char *path = formatted("%s.%s", signal.path, field->name);
      offer(types, i,
            (card_probe){path, field->width_bits, signal.value, .low_bit = top - field->width_bits},
            visit, context);
      top -= node->kind == NODE_STRUCT ? field->width_bits : 0;
      free(path);
    }
  }
}

void rtl_types_offer(const rtl_types *types, const char *design_path, card_probe signal,
                     card_probe_visitor *visit, void *context) {
  const size_t at = find(types, design_path);
  if (at != 0 && types->nodes[at].width_bits == signal.width_bits) {
    offer(types, at, signal, visit, context);
  } else {
    visit(context, &signal);
  }
}
