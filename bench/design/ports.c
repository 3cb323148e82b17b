#include "memosim/bench/design/ports.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/text.h"

static const rtl_port WANTED[] = {
    {"clk_i", "input", 1},        {"rst_ni", "input", 1},        {"vcc_ok_i", "input", 1},
    {"io_i", "input", 1},         {"io_pull_o", "output", 1},    {"ee_read_o", "output", 1},
    {"ee_req_o", "output", 1},    {"ee_program_o", "output", 1}, {"ee_addr_o", "output", 6},
    {"ee_wdata_o", "output", 32}, {"ee_rdata_i", "input", 32},   {"ee_busy_i", "input", 1}};
enum { WANTED_COUNT = sizeof WANTED / sizeof WANTED[0], UNKNOWN_LISTED_MAX = 16 };

static size_t wanted_index(const char *name) {
  size_t i = 0;
  while (i < WANTED_COUNT && strcmp(WANTED[i].name, name) != 0) {
    i++;
  }
  return i;
}

bool rtl_ports_reach_eeprom(const rtl_port *ports, size_t count) {
  for (size_t i = 0; i < count; i++) {
    const char *name = ports[i].name;
    if (wanted_index(name) < WANTED_COUNT && strncmp(name, "ee_", 3) == 0) {
      return true;
    }
  }
  return false;
}

void rtl_port_describe(const rtl_port *p, string_list *list) {
  if (p->width_bits > 1) {
    string_list_addf(list, "%s [%ld:0] %s", p->direction, p->width_bits - 1, p->name);
  } else {
    string_list_addf(list, "%s %s%s", p->direction, p->name, p->width_bits == 0 ? "[]" : "");
  }
}

static void add_sentence(string_list *sentences, const char *start, string_list *ports,
                         const char *separator) {
  if (ports->count > 0) {
    char *text = string_list_join(ports, separator);
    string_list_addf(sentences, "%s%s.", start, text);
    free(text);
  }
  string_list_free(ports);
}

bool rtl_ports_fit_bench(const rtl_port *ports, size_t count, const char *top, error_text *error) {
  bool found[WANTED_COUNT] = {false};
  string_list faults = {0};
  string_list unknown = {0};
  bool undriven = false;
  for (size_t k = 0; k < count; k++) {
    const rtl_port p = ports[k];
    if (strcmp(p.name, "variant_i") == 0 && p.width_bits <= 32) {
      continue;
    }
    const size_t i = wanted_index(p.name);
    if (i == WANTED_COUNT) {
      undriven |= strcmp(p.direction, "output") != 0;
      if (unknown.count < UNKNOWN_LISTED_MAX) {
        rtl_port_describe(&p, &unknown);
      }
      continue;
    }
    found[i] = true;
    if (strcmp(p.direction, WANTED[i].direction) != 0 || p.width_bits != WANTED[i].width_bits) {
      string_list pair = {0};
      rtl_port_describe(&p, &pair);
      rtl_port_describe(&WANTED[i], &pair);
      add_sentence(&faults, "Wrong: ", &pair, " must be ");
    }
  }
  string_list missing = {0};
  for (size_t i = 0; i < WANTED_COUNT; i++) {
    if (!found[i]) {
      rtl_port_describe(&WANTED[i], &missing);
    }
  }
  add_sentence(&faults, "Missing: ", &missing, ", ");
  const bool fits = faults.count == 0 && !undriven;  // further outputs do no harm
  add_sentence(&faults, "Not connected by the bench: ", &unknown, ", ");
  char *text = string_list_join(&faults, " ");
  if (!fits) {
    error_set(error,
              "the ports of %s do not fit the bench. %s A short wrapper named memo_chip can rename "
              "ports, tie inputs and split an inout pad: see examples/second-memo/memo_chip.v.",
              top, text);
  }
  free(text);
  string_list_free(&faults);
  return fits;
}
