#include "memosim/bench/engines/symbolic/circuit.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_NETS = 1 << 24 };

// A line's first `count` numbers.
static bool read_numbers(FILE *file, const char *start, uint32_t *numbers, unsigned count) {
  char line[128];
  char *rest = line + strlen(start);
  bool valid = fgets(line, sizeof line, file) != NULL && strncmp(line, start, strlen(start)) == 0;
  for (unsigned i = 0; valid && i < count; i++) {
    const char *digits = rest;
    const unsigned long number = strtoul(digits, &rest, 10);
    numbers[i] = (uint32_t)number;
    valid = rest != digits && number < MOST_NETS;
  }
  return valid;
}

// Seven bits a byte, the lowest first.
static bool read_below(FILE *file, literal above, literal *value) {
  uint64_t distance = 0;
  int byte = 0x80;
  for (unsigned shift = 0; byte >= 0x80 && shift < 32; shift += 7) {
    byte = getc(file);
    distance |= (uint64_t)(byte & 0x7F) << shift;
  }
  *value = above - (literal)distance;
  return byte != EOF && distance <= above;
}

static bool read_logic(circuit *c, FILE *file) {
  bool valid = true;
  for (uint32_t net = c->first_register; valid && net < c->first_gate; net++) {
    valid = read_numbers(file, "", c->drivers[net], 1) && c->drivers[net][0] / 2 < c->net_count;
    c->drivers[net][1] = c->drivers[net][0];
  }
  for (uint32_t i = 0; valid && i < c->output_count; i++) {
    valid = read_numbers(file, "", &c->outputs[i], 1) && c->outputs[i] / 2 < c->net_count;
  }
  for (uint32_t net = c->first_gate; valid && net < c->net_count; net++) {
    literal *inputs = c->drivers[net];
    valid = read_below(file, 2 * net, &inputs[0]) && inputs[0] < 2 * net &&
            read_below(file, inputs[0], &inputs[1]);
  }
  return valid;
}

static void read_names(circuit *c, FILE *file) {
  char *line = NULL;
  size_t size = 0;
  while (getline(&line, &size, file) > 0 && *line != 'c') {
    char *name = NULL;
    const size_t first = *line == 'i' ? 1 : *line == 'l' ? c->first_register : c->first_gate;
    const size_t at = first + strtoul(line + 1, &name, 10);
    if (at < c->first_gate + c->output_count && c->names[at] == NULL) {
      c->names[at] = formatted("%.*s ", (int)strcspn(name, "\n"), name);
    }
  }
  free(line);
}

bool circuit_load(circuit *c, const char *path, error_text *error) {
  enum { NETS, INPUTS, REGISTERS, OUTPUTS, GATES, COUNTS };
  uint32_t n[COUNTS] = {0};
  *c = (circuit){0};
  FILE *file = fopen(path, "rb");
  bool valid = file != NULL && read_numbers(file, "aig ", n, COUNTS) &&
               n[NETS] == n[INPUTS] + n[REGISTERS] + n[GATES];
  if (valid) {
    *c = (circuit){1 + n[INPUTS], 1 + n[INPUTS] + n[REGISTERS], 1 + n[NETS],
                   .output_count = n[OUTPUTS]};
    c->drivers = allocated(calloc(c->net_count, sizeof *c->drivers));
    c->outputs = allocated(calloc(c->output_count + 1, sizeof *c->outputs));
    c->names = allocated(calloc(c->first_gate + c->output_count, sizeof *c->names));
    valid = read_logic(c, file);
    read_names(c, file);
  }
  if (file != NULL) {
    fclose(file);
  }
  return valid || error_set(error, "%s: this is no whole AIGER file", path);
}

void circuit_free(circuit *c) {
  for (uint32_t i = 0; i < c->first_gate + c->output_count; i++) {
    free(c->names[i]);
  }
  free(c->names);
  free(c->drivers);
  free(c->outputs);
}

literal circuit_find(const circuit *c, const char *format, ...) {
  char name[256];
  char spaced[sizeof name + 2];
  FORMAT_ARGUMENTS(name, sizeof name, format);
  snprintf(spaced, sizeof spaced, " %s ", name);
  for (uint32_t i = c->first_gate + c->output_count; i-- > 0;) {
    if (c->names[i] != NULL && strstr(c->names[i], spaced) != NULL) {
      return i < c->first_gate ? 2 * i : c->outputs[i - c->first_gate];
    }
  }
  return 0;
}

void circuit_drop_output(circuit *c, const char *name) {
  bool *is_used = allocated(calloc(c->net_count, sizeof *is_used));
  for (uint32_t i = 0; i < c->output_count; i++) {
    const char *own = c->names[c->first_gate + i];
    c->outputs[i] = own != NULL && strstr(own, name) != NULL ? 0 : c->outputs[i];
    is_used[c->outputs[i] / 2] = true;
  }
  for (bool has_grown = true; has_grown;) {
    has_grown = false;
    for (uint32_t i = 2 * c->net_count; i-- > 2 * c->first_register;) {
      bool *driver = &is_used[c->drivers[i / 2][i % 2] / 2];
      has_grown |= is_used[i / 2] && !*driver;
      *driver |= is_used[i / 2];
    }
  }
  for (uint32_t net = c->first_register; net < c->net_count; net++) {
    if (!is_used[net]) {
      c->drivers[net][0] = c->drivers[net][1] = 0;
    }
  }
  free(is_used);
}

static literal renamed(const literal *aliases, literal own) {
  return aliases[own / 2] ^ (own & 1);
}

void circuit_tie(circuit *c, literal input, bool level) {
  literal *aliases = allocated(malloc(c->net_count * sizeof *aliases));
  uint32_t count = c->first_gate;
  for (uint32_t net = 0; net < c->first_gate; net++) {
    aliases[net] = net != 0 && net == input / 2 ? level : 2 * net;
  }
  for (uint32_t net = c->first_gate; net < c->net_count; net++) {
    const literal a = renamed(aliases, c->drivers[net][0]);
    const literal b = renamed(aliases, c->drivers[net][1]);
    aliases[net] = a == 0 || b == 0 ? 0 : a == 1 || a == b ? b : b == 1 ? a : 2 * count;
    c->drivers[count][0] = a;
    c->drivers[count][1] = b;
    count += aliases[net] == 2 * count;
  }
  c->net_count = count;
  for (uint32_t net = c->first_register; net < c->first_gate; net++) {
    c->drivers[net][0] = c->drivers[net][1] = renamed(aliases, c->drivers[net][0]);
  }
  for (uint32_t i = 0; i < c->output_count; i++) {
    c->outputs[i] = renamed(aliases, c->outputs[i]);
  }
  free(aliases);
}
