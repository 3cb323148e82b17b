// The syntax tree that Verilator writes of an elaborated design: XML up to version 5.044, and
// then JSON, which lacks the types of a struct's members. XML is read into the form of the JSON.
#ifndef MEMOSIM_BENCH_DESIGN_TREE_H
#define MEMOSIM_BENCH_DESIGN_TREE_H

#include <cjson/cJSON.h>
#include <stdbool.h>

typedef struct design_tree {
  cJSON *root;
  const cJSON **targets;  // the nodes to which others refer, by address
  size_t target_count;
} design_tree;

// False if the text is cut short or is no such tree. Free it even then.
bool tree_parse(design_tree *tree, const char *text);
void tree_free(design_tree *tree);

// Here and below a node may be NULL. `types` is a list such as "always initial", in any case.
bool tree_is(const cJSON *node, const char *types);
// Empty if it has no such field.
const char *tree_text(const cJSON *node, const char *field);
// The node to which a field refers, as "dtypep".
const cJSON *tree_follow(const design_tree *tree, const cJSON *node, const char *field);
// The first of those in a list, as "lhsp". XML has one list for all.
const cJSON *tree_child(const cJSON *node, const char *list);

// What a data type is, past its other names.
const cJSON *tree_definition(const design_tree *tree, const cJSON *type);
// 0 unless it is packed.
long tree_width_bits(const design_tree *tree, const cJSON *type);

typedef struct tree_path {
  const cJSON *node;
  const struct tree_path *parent;
} tree_path;

// It returns whether to enter the node's children.
typedef bool tree_visitor(void *context, const tree_path *at);
void tree_visit_children(const tree_path *at, tree_visitor *visit, void *context);

#endif
