#include "memosim/bench/engines/lanes/netlist.h"

#include <stdlib.h>
#include <string.h>

static net **slot_of(const netlist *list, const char *name) {
  size_t hash = 0;
  for (const char *letter = name; *letter != '\0'; letter++) {
    hash = hash * 131 + (unsigned char)*letter;
  }
  net **slot = &list->slots[hash % list->slot_count];
  while (*slot != NULL && strcmp((*slot)->name, name) != 0) {
    slot = &list->slots[++hash % list->slot_count];
  }
  return slot;
}

net *netlist_find(const netlist *list, const char *name) {
  return *slot_of(list, name);
}

static net *mention(netlist *list, const char *name) {
  net **slot = slot_of(list, name);
  if (*slot == NULL) {
    *slot = &list->nets[list->count++];
    **slot = (net){name, .plane = -1};
  }
  return *slot;
}

// `.names INPUT... OUTPUT`
static net *read_gate(netlist *list, char *rest, error_text *error) {
  net *nets[GATE_INPUTS + 1];
  unsigned count = 0;
  for (const char *name = NULL; count <= GATE_INPUTS && (name = text_next_word(&rest)) != NULL;) {
    nets[count++] = mention(list, name);
  }
  if (count == 0 || *rest != '\0') {
    error_set(error, "a gate must have an output and at most %d inputs", GATE_INPUTS);
    return NULL;
  }
  net *gate = nets[count - 1];
  gate->kind = NET_GATE;
  for (gate->input_count = 0; gate->input_count < count - 1; gate->input_count++) {
    gate->inputs[gate->input_count] = nets[gate->input_count];
  }
  return gate;
}

// A gate's rows list either all the cases in which it is 1, or all in which it is 0.
static bool read_row(net *gate, const char *first, const char *rest, bool is_first,
                     error_text *error) {
  const char *value = gate != NULL && gate->input_count == 0 ? first : rest;
  if (gate == NULL || strspn(first, "01-") < gate->input_count || strspn(value, "01") != 1) {
    return error_set(error, "'%.40s' starts no line of BLIF that is known here", first);
  }
  static const uint8_t where_set[GATE_INPUTS] = {0xAA, 0xCC, 0xF0};
  unsigned cases = 0xFF;
  for (unsigned i = 0; i < gate->input_count; i++) {
    cases &= first[i] == '-' ? 0xFFU : first[i] == '1' ? where_set[i] : ~(unsigned)where_set[i];
  }
  gate->table =
      (uint8_t)(*value == '1' ? gate->table | cases : (is_first ? 0xFFU : gate->table) & ~cases);
  return true;
}

// `.latch NEXT OUTPUT INITIAL`
static bool read_register(netlist *list, char *rest, error_text *error) {
  const char *next = text_next_word(&rest);
  const char *name = text_next_word(&rest);
  if (name == NULL || text_find_in_list("0 1", ' ', rest) == 0) {
    return error_set(error, "a register must start at 0 or 1");
  }
  net *own = mention(list, name);
  own->kind = NET_REGISTER;
  own->starts_high = *rest == '1';
  own->inputs[0] = mention(list, next);
  own->input_count = 1;
  return true;
}

static bool read_lines(netlist *list, error_text *error) {
  net *gate = NULL;
  unsigned rows = 0;
  bool valid = true;
  for (char *rest = NULL; valid && (rest = text_next_line(&list->file, NULL)) != NULL;) {
    const char *first = text_next_word(&rest);
    if (first == NULL || *first == '#' || strcmp(first, ".model") == 0 ||
        strcmp(first, ".outputs") == 0) {
      continue;
    }
    if (strcmp(first, ".end") == 0) {
      return true;
    }
    if (strcmp(first, ".inputs") == 0) {
      for (const char *name = NULL; (name = text_next_word(&rest)) != NULL;) {
        mention(list, name)->kind = NET_INPUT;
      }
    } else if (strcmp(first, ".latch") == 0) {
      valid = read_register(list, rest, error);
    } else if (strcmp(first, ".names") == 0) {
      gate = read_gate(list, rest, error);
      valid = gate != NULL;
      rows = 0;
    } else {
      valid = read_row(gate, first, rest, rows++ == 0, error);
    }
  }
  return valid && error_set(error, "the netlist is cut short");
}

bool netlist_load(netlist *list, const char *path, error_text *error) {
  *list = (netlist){0};
  if (!text_load(&list->file, path, error)) {
    list->file = (text_file){0};
    return false;
  }
  size_t most_names = 1;
  for (char *letter = list->file.utf8; *letter != '\0'; letter++) {
    if (letter[0] == '\\' && letter[1] == '\n') {
      letter[0] = letter[1] = ' ';
    }
    most_names += *letter == ' ';
  }
  list->nets = allocated(calloc(most_names, sizeof *list->nets));
  list->slot_count = 2 * most_names + 1;
  list->slots = allocated(calloc(list->slot_count, sizeof(net *)));
  return read_lines(list, error) || error_locate(error, path, list->file.line);
}

void netlist_free(netlist *list) {
  text_free(&list->file);
  free(list->nets);
  free(list->slots);
}
