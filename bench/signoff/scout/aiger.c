#include "aiger.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/text.h"

enum { MAX_NODES = 1 << 22 };

// The next line must be so many numbers, each at most `max`, after `prefix`.
static bool read_numbers(text_file *file, const char *prefix, uint32_t max, uint32_t *numbers,
                         unsigned count, error_text *error) {
  char *rest = text_next_line(file, NULL);
  if (rest == NULL || strncmp(rest, prefix, strlen(prefix)) != 0) {
    return error_set(error, "not a whole ASCII AIGER file");
  }
  rest += strlen(prefix);
  for (unsigned i = 0; i < count; i++) {
    uint64_t number = 0;
    if (!text_number(text_next_word(&rest), "a count or literal", 0, max, &number, error)) {
      return false;
    }
    numbers[i] = (uint32_t)number;
  }
  return *rest == '\0' || error_set(error, "unexpected '%.40s'", rest);
}

// A line that defines `node`, from so many literals of nodes up to `last_node`.
static bool read_node(text_file *file, uint32_t node, uint32_t last_node, literal *inputs,
                      unsigned count, error_text *error) {
  uint32_t numbers[3] = {0};
  bool valid = read_numbers(file, "", 2 * MAX_NODES, numbers, count + 1, error);
  for (unsigned i = 0; i < count && valid; i++) {
    inputs[i] = numbers[i + 1];
    valid = inputs[i] / 2 <= last_node || error_set(error, "a literal is not yet defined");
  }
  return valid && (numbers[0] == 2 * node || error_set(error, "the nodes are out of order"));
}

static void read_names(aiger *graph, text_file *file) {
  for (char *line = NULL; (line = text_next_line(file, NULL)) != NULL && *line != 'c';) {
    const char *place = text_next_word(&line);
    const char *name = text_next_word(&line);
    if (name == NULL || (*place != 'i' && *place != 'o')) {
      continue;
    }
    const unsigned long port = strtoul(place + 1, NULL, 10) + (*place == 'o') * graph->input_count;
    if (port < graph->input_count + graph->output_count && graph->port_names[port] == NULL) {
      graph->port_names[port] = allocated(strdup(name));
    }
  }
}

static bool read_graph(aiger *graph, text_file *file, error_text *error) {
  uint32_t counts[5] = {0};
  if (!read_numbers(file, "aag ", MAX_NODES, counts, 5, error)) {
    return false;
  }
  *graph = (aiger){counts[1], counts[2], counts[3], .gate_count = counts[4]};
  graph->latch_inputs = allocated(calloc(graph->latch_count + 1, sizeof(literal)));
  graph->outputs = allocated(calloc(graph->output_count + 1, sizeof(literal)));
  graph->gate_inputs = allocated(calloc(graph->gate_count + 1, sizeof *graph->gate_inputs));
  graph->port_names = allocated(calloc(counts[1] + counts[3] + 1, sizeof(char *)));
  const uint32_t last_node = graph->input_count + graph->latch_count + graph->gate_count;
  uint32_t node = 1;
  bool valid = true;
  for (uint32_t i = 0; i < graph->input_count && valid; i++) {
    valid = read_node(file, node++, 0, NULL, 0, error);
  }
  for (uint32_t i = 0; i < graph->latch_count && valid; i++) {
    valid = read_node(file, node++, last_node, &graph->latch_inputs[i], 1, error);
  }
  for (uint32_t i = 0; i < graph->output_count && valid; i++) {
    valid = read_numbers(file, "", 2 * last_node + 1, &graph->outputs[i], 1, error);
  }
  for (uint32_t i = 0; i < graph->gate_count && valid; i++, node++) {
    valid = read_node(file, node, node - 1, graph->gate_inputs[i], 2, error);
  }
  if (valid) {
    read_names(graph, file);
  }
  return valid;
}

bool aiger_load(aiger *graph, const char *path, error_text *error) {
  *graph = (aiger){0};
  text_file file;
  if (!text_load(&file, path, error)) {
    return false;
  }
  const bool read = read_graph(graph, &file, error) || error_locate(error, file.name, file.line);
  text_free(&file);
  return read;
}

void aiger_free(aiger *graph) {
  for (uint32_t port = 0; port < graph->input_count + graph->output_count; port++) {
    free(graph->port_names[port]);
  }
  free(graph->port_names);
  free(graph->gate_inputs);
  free(graph->outputs);
  free(graph->latch_inputs);
}

static bool find_bit(const aiger *graph, const char *name, literal *bit) {
  for (uint32_t port = 0; port < graph->input_count + graph->output_count; port++) {
    if (graph->port_names[port] != NULL && strcmp(graph->port_names[port], name) == 0) {
      *bit = port < graph->input_count ? 2 * (port + 1) : graph->outputs[port - graph->input_count];
      return true;
    }
  }
  return false;
}

unsigned aiger_find_port(const aiger *graph, const char *name, literal *bits, unsigned capacity) {
  unsigned count = 0;
  for (; count < capacity; count++) {
    char bit_name[64];
    snprintf(bit_name, sizeof bit_name, "%s[%u]", name, count);
    if (!find_bit(graph, bit_name, &bits[count])) {
      break;
    }
  }
  return count != 0 ? count : find_bit(graph, name, bits);
}
