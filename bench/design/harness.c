#include "memosim/bench/design/harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/harness_contacts.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/text.h"

#define FILE_NAME RTL_HARNESS_TOP ".v"

static const char HEAD[] =
    "// Written by memosim, to give %s the bench's ports.\n"
    "// verilator coverage_off\n"
    "module " RTL_HARNESS_TOP
    " (\n"
    "%s    input  wire        clk_i, rst_ni, vcc_ok_i, io_i, ee_busy_i,\n"
    "    input  wire [31:0] ee_rdata_i,\n"
    "    output wire        io_pull_o, ee_read_o, ee_req_o, ee_program_o,\n"
    "    output wire [5:0]  ee_addr_o,\n"
    "    output wire [31:0] ee_wdata_o\n"
    ");\n"
    "  assign {ee_read_o, ee_req_o, ee_program_o, ee_addr_o, ee_wdata_o} = 41'd0;\n";

// As on a real line, a pull that the chip begins under the reader's shows once the reader lets go.
static const char PAD[] =
    "  wire pad;\n"
    "`ifdef " RTL_HARNESS_YOSYS_MACRO
    "\n"
    "  wire released;\n"
    "  assign io_pull_o = !released;\n"
    "`else\n"
    "  // io_i includes the chip's own pull, which must not come back and hold the pad low.\n"
    "  // verilator lint_off UNOPTFLAT\n"
    "  wire reader_pulls = !io_i && io_pull_o !== 1'b1;\n"
    "  pullup (pad);\n"
    "  assign pad = reader_pulls ? 1'b0 : 1'bz;\n"
    "  assign io_pull_o = !reader_pulls && !pad;\n"
    "`endif\n";

typedef struct fitting {
  size_t count;
  const rtl_port *ports;
  contact *contacts;
  unsigned found[ROLE_COUNT];
} fitting;

static bool is_direction(const rtl_port *port, const char *direction) {
  return strcmp(port->direction, direction) == 0;
}

static void give_role(fitting *f, size_t i, contact_role role) {
  f->found[f->contacts[i].role]--;
  f->contacts[i].role = role;
  f->found[role]++;
}

static void find_contacts(fitting *f) {
  for (size_t i = 0; i < f->count; i++) {
    f->contacts[i] = contact_of(&f->ports[i]);
    f->found[f->contacts[i].role]++;
  }
  // An inout port is the pad whatever its name, if there is no other I/O.
  for (size_t i = 0; i < f->count && f->found[ROLE_PAD] + f->found[ROLE_IN] == 0; i++) {
    if (f->contacts[i].role == ROLE_NONE && is_direction(&f->ports[i], "inout") &&
        f->ports[i].width_bits == 1) {
      give_role(f, i, ROLE_PAD);
    }
  }
  // Beside a pad, outputs are test points and inputs are no part of I/O.
  for (size_t i = 0; i < f->count && f->found[ROLE_PAD] != 0; i++) {
    if (f->contacts[i].role >= ROLE_IN && f->contacts[i].role <= ROLE_ENABLE) {
      give_role(f, i, ROLE_NONE);
    }
  }
}

static void name_ports(const fitting *f, contact_role role, const char *start,
                       string_list *faults) {
  string_list names = {0};
  for (size_t i = 0; i < f->count; i++) {
    if (f->contacts[i].role == role &&
        (role != ROLE_NONE || !is_direction(&f->ports[i], "output"))) {
      rtl_port_describe(&f->ports[i], &names);
    }
  }
  if (names.count > 0) {
    char *text = string_list_join(&names, ", ");
    string_list_addf(faults, "%s: %s.", start, text);
    free(text);
  }
  string_list_free(&names);
}

static bool check_contacts(const fitting *f, const char *top, error_text *error) {
  static const char *const MEANINGS[ROLE_COUNT] = {
      [ROLE_RST] = "RST",        [ROLE_CLK] = "CLK",          [ROLE_PAD] = "I/O",
      [ROLE_IN] = "I/O's input", [ROLE_OUT] = "I/O's output", [ROLE_ENABLE] = "I/O's enable"};
  const unsigned *found = f->found;
  string_list faults = {0};
  for (contact_role role = ROLE_RST; role <= ROLE_ENABLE; role++) {
    const bool is_needed = role <= ROLE_CLK || (role == ROLE_PAD && found[ROLE_IN] == 0) ||
                           (role == ROLE_OUT && found[ROLE_IN] != 0 && found[ROLE_ENABLE] == 0);
    if (found[role] > 1) {
      char *start = formatted("Each of these could be %s", MEANINGS[role]);
      name_ports(f, role, start, &faults);
      free(start);
    } else if (found[role] == 0 && is_needed) {
      string_list_addf(&faults, "None is named like %s.", MEANINGS[role]);
    }
  }
  name_ports(f, ROLE_NONE, "No contact, so nothing would drive it", &faults);
  const bool fits = faults.count == 0;
  if (!fits) {
    char *text = string_list_join(&faults, " ");
    error_set(error,
              "the ports of %s are neither a card's contacts nor the bench's EEPROM port. %s "
              "Name the chip's top with --top-module in a list, or put a module around it with "
              "only VCC, RST, CLK and IO.",
              top, text);
    free(text);
  }
  string_list_free(&faults);
  return fits;
}

// What the bench gives an input. A chip that has no Vcc port sees its loss as a reset.
static const char *source_of(const fitting *f, contact_role role) {
  static const char *const SOURCES[ROLE_COUNT] = {
      [ROLE_VCC] = "vcc_ok_i",     [ROLE_GROUND] = "1'b0", [ROLE_RST] = "rst_ni",
      [ROLE_CLK] = "clk_i",        [ROLE_IN] = "io_i",     [ROLE_UNUSED] = "0",
      [ROLE_VARIANT] = "variant_i"};
  return role == ROLE_RST && f->found[ROLE_VCC] == 0 ? "(rst_ni && vcc_ok_i)" : SOURCES[role];
}

// Declares a wire for each port, and lists the connections.
static void write_wires(FILE *out, const fitting *f, string_list *connections) {
  string_list pulls = {0};
  for (size_t i = 0; i < f->count; i++) {
    const rtl_port *port = &f->ports[i];
    const contact c = f->contacts[i];
    if (c.role == ROLE_NONE || c.role == ROLE_PAD ||
        (c.role == ROLE_UNUSED && is_direction(port, "inout"))) {
      string_list_addf(connections, ".%s(%s)", port->name, c.role == ROLE_PAD ? "pad" : "");
      continue;
    }
    string_list_addf(connections, ".%s(chip_%s)", port->name, port->name);
    if (c.role == ROLE_OUT || c.role == ROLE_ENABLE) {
      fprintf(out, "  wire chip_%s;\n", port->name);
      string_list_addf(&pulls, "%schip_%s", (c.role == ROLE_OUT) != c.inverted ? "!" : "",
                       port->name);
    } else {
      fprintf(out, "  wire [%ld:0] chip_%s = %s%s;\n", port->width_bits - 1, port->name,
              c.inverted ? "~" : "", source_of(f, c.role));
    }
  }
  if (pulls.count > 0) {
    char *pull = string_list_join(&pulls, " && ");
    fprintf(out, "  assign io_pull_o = %s;\n", pull);
    free(pull);
  }
  string_list_free(&pulls);
}

static char *harness_text(const fitting *f, const rtl_design *design) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  fprintf(out, HEAD, design->top,
          f->found[ROLE_VARIANT] != 0 ? "    input  wire [31:0] variant_i,\n" : "");
  fputs(f->found[ROLE_PAD] != 0 ? PAD : "", out);
  string_list connections = {0};
  write_wires(out, f, &connections);
  fprintf(out, "  %s ", design->top);
  for (size_t i = 0; i < design->parameters.count; i++) {
    const char *setting = design->parameters.items[i];
    const int length = (int)strcspn(setting, "=");
    fprintf(out, "%s.%.*s(%s)%s", i == 0 ? "#(" : "", length, setting,
            setting + length + (setting[length] != '\0'),
            i + 1 == design->parameters.count ? ") " : ", ");
  }
  char *list = string_list_join(&connections, ",\n      ");
  fprintf(out, RTL_HARNESS_INSTANCE " (\n      %s);\nendmodule\n", list);
  fclose(out);
  free(list);
  string_list_free(&connections);
  return text;
}

static bool write_harness(void *text, const char *folder, error_text *error) {
  return build_cache_write(folder, FILE_NAME, text, strlen(text), error);
}

static bool wrap_design(rtl_harness *harness, const fitting *f, rtl_design *design,
                        error_text *error) {
  char *text = harness_text(f, design);
  file_hash key = {0};
  file_hash_add_text(&key, text);
  char *entry = build_cache_entry("harness", &key, write_harness, text, error);
  free(text);
  if (entry == NULL) {
    return false;
  }
  *harness = (rtl_harness){.eeprom_inside = true,
                           .has_pad = f->found[ROLE_PAD] != 0,
                           .chip_top = design->top,
                           .path = formatted("%s/" FILE_NAME, entry)};
  free(entry);
  for (size_t i = 0; i < f->count; i++) {
    const contact c = f->contacts[i];
    if (c.role != ROLE_NONE) {
      string_list_addf(&harness->contacts, "%s%s %s", c.inverted ? "!" : "",
                       CONTACT_ROLE_NAMES[c.role], f->ports[i].name);
    }
    if (c.role == ROLE_UNUSED && is_direction(&f->ports[i], "input")) {
      caveat_add(CAVEAT_NOTE, "the input %s was held %s", f->ports[i].name,
                 c.inverted ? "high" : "low");
    }
  }
  design->top = formatted(RTL_HARNESS_TOP);
  string_list_add(&design->sources, harness->path);
  string_list_free(&design->parameters);
  return true;
}

bool rtl_harness_fit(rtl_harness *harness, const rtl_port *ports, size_t count, rtl_design *design,
                     error_text *error) {
  if (rtl_ports_reach_eeprom(ports, count)) {
    return rtl_ports_fit_bench(ports, count, design->top, error);
  }
  fitting f = {
      .count = count, .ports = ports, .contacts = allocated(calloc(count + 1, sizeof *f.contacts))};
  find_contacts(&f);
  const bool fitted =
      check_contacts(&f, design->top, error) && wrap_design(harness, &f, design, error);
  free(f.contacts);
  return fitted;
}

void rtl_harness_free(rtl_harness *harness) {
  free(harness->chip_top);
  free(harness->path);
  string_list_free(&harness->contacts);
  *harness = (rtl_harness){0};
}
