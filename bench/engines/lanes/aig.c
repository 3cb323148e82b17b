#include "memosim/bench/engines/lanes/aig.h"

#include <stdlib.h>

#include "memosim/bench/support/buffer.h"

enum { BUCKETS = 65521 };

aig aig_create(void) {
  aig g = {.buckets = allocated(calloc(BUCKETS, sizeof *g.buckets))};
  aig_add(&g, (aig_node){0});  // the constant
  return g;
}

void aig_free(aig *g) {
  for (uint32_t i = 0; i < g->count; i++) {
    free(g->nodes[i].name);
  }
  free(g->nodes);
  free(g->buckets);
}

literal aig_add(aig *g, aig_node node) {
  g->nodes = array_grow(g->nodes, g->count, sizeof node);
  g->nodes[g->count] = node;
  return 2 * g->count++;
}

static bool implies(const aig *g, literal a, literal b) {
  const aig_node *node = aig_node_of(g, a);
  return a == b || b == AIG_TRUE || a == AIG_FALSE ||
         (a % 2 == 0 && node->kind == AIG_AND && (node->left == b || node->right == b));
}

literal aig_and(aig *g, literal a, literal b) {
  if (implies(g, a, b ^ 1) || implies(g, b, a ^ 1)) {
    return AIG_FALSE;
  }
  if (implies(g, a, b) || implies(g, b, a)) {
    return implies(g, a, b) ? a : b;
  }
  const literal left = a < b ? a : b;
  const literal right = a < b ? b : a;
  uint32_t *bucket = &g->buckets[(left * 31337ULL + right) % BUCKETS];
  for (uint32_t i = *bucket; i != 0; i = g->nodes[i].next_in_bucket) {
    if (g->nodes[i].left == left && g->nodes[i].right == right) {
      return 2 * i;
    }
  }
  const bool marked = aig_node_of(g, a)->marked || aig_node_of(g, b)->marked;
  const literal made =
      aig_add(g, (aig_node){AIG_AND, left, right, .marked = marked, .next_in_bucket = *bucket});
  *bucket = made / 2;
  return made;
}

void aig_find_live(aig *g, bool skips_marked_outputs) {
  for (bool grew = true; grew;) {  // once for each latch on the longest way from an output
    grew = false;
    for (aig_node *node = g->nodes + g->count - 1; node > g->nodes; node--) {
      node->live |= node->kind == AIG_INPUT ||
                    (node->kind == AIG_OUTPUT && !(node->marked && skips_marked_outputs));
      if (node->live) {
        grew |= node->kind == AIG_LATCH && !aig_node_of(g, node->left)->live;
        aig_node_of(g, node->left)->live = aig_node_of(g, node->right)->live = true;
      }
    }
  }
}

static uint32_t renumbered(const aig *g, literal of) {
  return 2 * aig_node_of(g, of)->number + of % 2;
}

static void write_delta(FILE *out, uint32_t delta) {
  for (; delta >= 0x80; delta >>= 7) {
    fputc((int)(delta & 0x7F) | 0x80, out);
  }
  fputc((int)delta, out);
}

static void write_nodes(const aig *g, unsigned kind, FILE *out) {
  for (const aig_node *node = g->nodes; node < g->nodes + g->count; node++) {
    if (!node->live || node->kind != kind) {
      continue;
    }
    const uint32_t left = renumbered(g, node->left);
    const uint32_t right = renumbered(g, node->right);
    if (kind == AIG_AND) {
      write_delta(out, 2 * node->number - (left > right ? left : right));
      write_delta(out, left > right ? left - right : right - left);
    } else {
      fprintf(out, right == AIG_TRUE ? "%u 1\n" : "%u\n", left);
    }
  }
}

void aig_write(aig *g, FILE *out) {
  aig_find_live(g, false);
  uint32_t counts[AIG_OUTPUT + 1] = {0};
  uint32_t number = 0;
  char *names = NULL;
  FILE *symbols = string_stream(&names);
  for (unsigned kind = AIG_INPUT; kind <= AIG_OUTPUT; kind++) {
    for (aig_node *node = g->nodes; node < g->nodes + g->count; node++) {
      if (node->live && node->kind == kind) {
        node->number = ++number;
        if (node->name != NULL) {
          fprintf(symbols, "%c%u %s\n", " il o"[kind], counts[kind], node -> name);
        }
        counts[kind]++;
      }
    }
  }
  fclose(symbols);
  fprintf(out, "aig %u %u %u %u %u\n", number - counts[AIG_OUTPUT], counts[AIG_INPUT],
          counts[AIG_LATCH], counts[AIG_OUTPUT], counts[AIG_AND]);
  write_nodes(g, AIG_LATCH, out);
  write_nodes(g, AIG_OUTPUT, out);
  write_nodes(g, AIG_AND, out);
  fputs(names, out);
  free(names);
}
