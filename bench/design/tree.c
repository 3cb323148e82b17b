#include "memosim/bench/design/tree.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/text.h"

#define XML_CHILDREN "children"

static char *xml_value(const char *text, const char *end) {
  static const char *const ENTITIES[] = {"\"&quot;", "'&apos;", "<&lt;", ">&gt;", "&&amp;"};
  char *value = allocated(calloc((size_t)(end - text) + 1, 1));
  for (char *to = value; text < end; to++) {
    *to = (char)(strncmp(text, "&#", 2) == 0 ? strtol(text + 2, NULL, 10) : *text);
    for (size_t i = 0; *text == '&' && i < sizeof ENTITIES / sizeof *ENTITIES; i++) {
      const char *entity = ENTITIES[i] + 1;
      *to = (char)(strncmp(text, entity, strlen(entity)) == 0 ? ENTITIES[i][0] : *to);
    }
    text = (*text == '&' ? strchrnul(text, ';') : text) + 1;
  }
  return value;
}

// From the tag's name to its last attribute.
static cJSON *xml_tag(const char **text) {
  static const char *const JSON_NAMES[] = {NULL, "addr", "dtypep", "refDTypep", "direction"};
  cJSON *node = allocated(cJSON_CreateObject());
  const char *value = *text;
  const char *end = *text = value + strcspn(value, " />");
  for (char *name = formatted("type");;) {
    const unsigned renamed = text_find_in_list("id dtype_id sub_dtype_id dir", ' ', name);
    char *plain = xml_value(value, end);
    cJSON_AddStringToObject(node, renamed != 0 ? JSON_NAMES[renamed] : name, plain);
    free(plain);
    free(name);
    value = **text == ' ' ? strstr(*text, "=\"") : NULL;
    if (value == NULL || (end = strchr(value + 2, '"')) == NULL) {
      return node;
    }
    name = formatted("%.*s", (int)(value - *text - 1), *text + 1);
    value += 2;
    *text = end + 1;
  }
}

// Adds elements up to the tag that closes their parent. False if there is none.
// NOLINTNEXTLINE(misc-no-recursion): as deep as the design's expressions
static bool xml_children(const char **text, cJSON *parent) {
  cJSON *children = cJSON_AddArrayToObject(parent, XML_CHILDREN);
  for (const char *open; (open = strchr(*text, '<')) != NULL;) {
    *text = open + 1;
    if (**text == '/') {
      return true;
    }
    cJSON *node = xml_tag(text);
    cJSON_AddItemToArray(children, node);
    if (**text != '/' && !xml_children(text, node)) {
      return false;
    }
  }
  return false;
}

// Verilator writes bytes as C would, which JSON does not allow.
static cJSON *json_parse(const char *text) {
  char *valid = formatted("%s", text);
  char *to = valid;
  for (; *text != '\0'; text++) {
    if (*text == '\\' && strspn(text + 1, "01234567") >= 3) {
      const int byte = (text[1] - '0') << 6 | (text[2] - '0') << 3 | (text[3] - '0');
      *to++ = (char)(byte >= 0x80 ? byte : '?');
      text += 3;
      continue;
    }
    if (*text == '\\' && text[1] != '\0') {
      *to++ = *text++;
    }
    *to++ = *text;
  }
  *to = '\0';
  cJSON *root = cJSON_Parse(valid);
  free(valid);
  return root;
}

static bool note_target(void *context, const tree_path *at) {
  design_tree *tree = context;
  if (tree_is(at->node, "module iface file") ||
      strcasestr(tree_text(at->node, "type"), "dtype") != NULL) {
    tree->targets = array_grow(tree->targets, tree->target_count, sizeof(const cJSON *));
    tree->targets[tree->target_count++] = at->node;
  }
  return true;
}

static int at_address(const void *address, const void *target) {
  return strcmp(address, tree_text(*(const cJSON *const *)target, "addr"));
}

static int by_address(const void *a, const void *b) {
  return at_address(tree_text(*(const cJSON *const *)a, "addr"), b);
}

bool tree_parse(design_tree *tree, const char *text) {
  *tree = (design_tree){0};
  const char *xml = text[0] == '<' ? strstr(text, "<verilator_xml>") : NULL;
  tree->root = xml != NULL ? allocated(cJSON_CreateObject()) : json_parse(text);
  if (xml != NULL ? !(xml++, xml_children(&xml, tree->root)) : tree->root == NULL) {
    return false;
  }
  tree_visit_children(&(tree_path){tree->root, NULL}, note_target, tree);
  if (tree->target_count > 0) {
    qsort(tree->targets, tree->target_count, sizeof(const cJSON *), by_address);
  }
  return true;
}

void tree_free(design_tree *tree) {
  cJSON_Delete(tree->root);
  free(tree->targets);
}

const char *tree_text(const cJSON *node, const char *field) {
  const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(node, field));
  return text != NULL ? text : "";
}

bool tree_is(const cJSON *node, const char *types) {
  return text_find_in_list(types, ' ', tree_text(node, "type")) != 0;
}

const cJSON *tree_follow(const design_tree *tree, const cJSON *node, const char *field) {
  const cJSON *const *found = tree->target_count == 0
                                  ? NULL
                                  : bsearch(tree_text(node, field), tree->targets,
                                            tree->target_count, sizeof(const cJSON *), at_address);
  return found != NULL ? *found : NULL;
}

const cJSON *tree_child(const cJSON *node, const char *list) {
  const cJSON *children = cJSON_GetObjectItemCaseSensitive(node, list);
  children = children != NULL ? children : cJSON_GetObjectItemCaseSensitive(node, XML_CHILDREN);
  return children != NULL ? children->child : NULL;
}

static const cJSON *inner_type(const design_tree *tree, const cJSON *type) {
  const cJSON *inner = tree_follow(tree, type, "refDTypep");
  inner = inner != NULL ? inner : tree_follow(tree, type, "dtypep");
  return inner != type ? inner : NULL;
}

const cJSON *tree_definition(const design_tree *tree, const cJSON *type) {
  while (tree_is(type, "refdtype memberdtype constdtype paramtypedtype")) {
    type = inner_type(tree, type);
  }
  return type;
}

// "7:0" or "[7:0]"
static long range_length(const char *range) {
  char *colon = NULL;
  const long left = strtol(range + (*range == '['), &colon, 10);
  return labs(left - strtol(colon + (*colon != '\0'), NULL, 10)) + 1;
}

// As "32'sh7"
static long bound_of(const cJSON *constant) {
  const char *base = strchr(tree_text(constant, "name"), 'h');
  return base != NULL ? (int)strtoul(base + 1, NULL, 16) : 0;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the type
long tree_width_bits(const design_tree *tree, const cJSON *type) {
  type = tree_definition(tree, type);
  if (tree_is(type, "basicdtype")) {
    return range_length(tree_text(type, "range")) - 1 +
           labs(strtol(tree_text(type, "left"), NULL, 10) -
                strtol(tree_text(type, "right"), NULL, 10)) +
           1;
  }
  if (tree_is(type, "enumdtype packarraydtype")) {
    const cJSON *left = tree_child(tree_child(type, "rangep"), "leftp");
    const long length = tree_is(type, "enumdtype") ? 1
                        : *tree_text(type, "declRange") != '\0' || left == NULL
                            ? range_length(tree_text(type, "declRange"))
                            : labs(bound_of(left) - bound_of(left->next)) + 1;
    return length * tree_width_bits(tree, inner_type(tree, type));
  }
  long width = 0;
  const bool is_struct = tree_is(type, "structdtype");
  for (const cJSON *member = tree_child(type, "membersp"); member != NULL; member = member->next) {
    width = (is_struct ? width : 0) + tree_width_bits(tree, member);
  }
  return width;
}

// NOLINTNEXTLINE(misc-no-recursion): as deep as the design's expressions
void tree_visit_children(const tree_path *at, tree_visitor *visit, void *context) {
  const cJSON *list = NULL;
  cJSON_ArrayForEach(list, at->node) {
    for (const cJSON *node = cJSON_IsArray(list) ? list->child : NULL; node != NULL;
         node = node->next) {
      const tree_path child = {node, at};
      if (visit(context, &child)) {
        tree_visit_children(&child, visit, context);
      }
    }
  }
}
