#include "memosim/bench/engines/lanes/cycle.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/yosys_source.h"
#include "memosim/bench/engines/lanes/aig.h"
#include "memosim/bench/support/json_lines.h"
#include "memosim/bench/support/text.h"

// In Yosys's JSON the numbers of nets start at 2. Ours are one more, to make room for x.
enum { WIRE_LOW, WIRE_HIGH, WIRE_UNKNOWN, MOST_ROUNDS = 64 };

#define DATA_INPUTS "io_i ee_busy_i ee_rdata_i"
#define PINS "io_pull_o ee_read_o ee_req_o ee_program_o ee_addr_o ee_wdata_o"

typedef struct level {
  literal high;  // with x as 0
  literal unknown;
} level;

typedef enum wire_kind { UNDRIVEN, INPUT, NOT, AND, OR, XOR, XNOR, MUX, FLOP, CHECK } wire_kind;
enum { FORCE, FORCED_VALUE, CLOCK, DATA, CELL_INPUTS };

// A flop holds `forced value` while `force` is high, which makes a reset and a latch alike.
static const struct {
  const char *type;
  wire_kind kind;
  const char *inputs[CELL_INPUTS];  // a port's name, or a constant
} CELLS[] = {{"$_NOT_", NOT, {"A"}},
             {"$_AND_", AND, {"A", "B"}},
             {"$_OR_", OR, {"A", "B"}},
             {"$_XOR_", XOR, {"A", "B"}},
             {"$_XNOR_", XNOR, {"A", "B"}},
             {"$_MUX_", MUX, {"A", "B", "S"}},
             {"$_DFF_P_", FLOP, {"0", "0", "C", "D"}},
             {"$_DFF_PP0_", FLOP, {"R", "0", "C", "D"}},
             {"$_DFF_PP1_", FLOP, {"R", "1", "C", "D"}},
             {"$_ALDFF_PP_", FLOP, {"L", "AD", "C", "D"}},
             {"$_DLATCH_P_", FLOP, {"E", "D", "0", "0"}},
             {"$assert", CHECK, {"A", "EN"}},
             {0}};

// A net, with the cell that drives it. A check has one to itself.
typedef struct wire {
  wire_kind kind;
  unsigned inputs[CELL_INPUTS];
  level now;
  unsigned round;  // in which `now` was found
  bool is_open;
  // Of a flop or an input: its latch in the graph. The rest is for a flop.
  literal state;
  level held, next, last_clock;
  literal last_force, last_forced_value;
  literal enable;  // high if it can change in this step; AIG_TRUE unless one enable says so
} wire;

typedef struct circuit {
  aig graph;
  const cJSON *ports;
  wire *wires;
  unsigned count, round;
  level active;     // whether the present edge happens
  bool only_looks;  // and forces no flop
  const char *refusal;
} circuit;

static level inverse(level a) {
  return (level){a.high ^ 1, a.unknown};
}

static level both(circuit *c, level a, level b) {
  aig *g = &c->graph;
  const literal by_a = aig_and(g, a.unknown, aig_or(g, b.high, b.unknown));
  const literal by_b = aig_and(g, b.unknown, a.high);
  return (level){aig_and(g, a.high, b.high), aig_or(g, by_a, by_b)};
}

static level either(circuit *c, level a, level b) {
  return inverse(both(c, inverse(a), inverse(b)));
}

static level choose(circuit *c, level select, level if_high, level if_low) {
  const level high = both(c, select, if_high);
  return either(c, high, both(c, inverse(select), if_low));
}

static level evaluate(circuit *c, unsigned index);

static level force(circuit *c, wire *w) {  // NOLINT(misc-no-recursion): as deep as the logic
  const level forced = evaluate(c, w->inputs[FORCE]);
  const level value = forced.high != AIG_FALSE ? evaluate(c, w->inputs[FORCED_VALUE]) : w->held;
  if (forced.high != w->last_force || value.high != w->last_forced_value) {
    const level takes = both(c, forced, c->active);
    w->held = choose(c, takes, value, w->held);
    w->enable = takes.high != AIG_FALSE ? AIG_TRUE : w->enable;
  }
  w->last_force = forced.high;
  w->last_forced_value = value.high;
  return w->held;
}

static level evaluate_gate(circuit *c, const wire *w) {  // NOLINT(misc-no-recursion)
  const level a = evaluate(c, w->inputs[0]);
  const level b = evaluate(c, w->inputs[1]);
  switch (w->kind) {
    case NOT:
      return inverse(a);
    case AND:
      return both(c, a, b);
    case OR:
      return either(c, a, b);
    case MUX:
      return choose(c, evaluate(c, w->inputs[2]), b, a);
    case CHECK:
      return both(c, inverse(a), b);
    default:
      return w->kind == XOR ? choose(c, a, inverse(b), b) : choose(c, a, b, inverse(b));
  }
}

static level evaluate(circuit *c, unsigned index) {  // NOLINT(misc-no-recursion)
  wire *w = &c->wires[index];
  if (w->is_open) {
    c->refusal = "the lanes cannot run a loop of gates or of open latches";
  } else if (w->round != c->round && w->kind > INPUT) {
    w->is_open = true;
    w->now = w->kind != FLOP ? evaluate_gate(c, w) : c->only_looks ? w->held : force(c, w);
    w->is_open = false;
    w->round = c->round;
  }
  return w->now;
}

// An enable joins the clock, which saves a gate in each bit of an array.
static void take_data(circuit *c, wire *w, level takes) {
  unsigned data = w->inputs[DATA];
  const wire *mux = &c->wires[data];
  const bool has_enable = mux->kind == MUX && &c->wires[mux->inputs[0]] == w;
  if (has_enable) {
    takes = both(c, takes, evaluate(c, mux->inputs[2]));
    data = mux->inputs[1];
  }
  w->next = choose(c, takes, evaluate(c, data), w->held);
  w->enable = has_enable ? aig_or(&c->graph, w->enable, takes.high) : AIG_TRUE;
}

// One round of a simulator: every flop whose clock has risen takes its data. False if none can.
static bool clock_flops(circuit *c) {
  bool any = false;
  c->round++;
  c->only_looks = false;
  for (wire *w = c->wires; w < c->wires + c->count; w++) {
    if (w->kind == FLOP) {
      w->next = evaluate(c, (unsigned)(w - c->wires));
      const level clock = evaluate(c, w->inputs[CLOCK]);
      const level rises = both(c, both(c, clock, inverse(w->last_clock)), c->active);
      const level takes = both(c, rises, inverse(evaluate(c, w->inputs[FORCE])));
      if (takes.high != AIG_FALSE) {
        take_data(c, w, takes);
        any = true;
      }
      w->last_clock = clock;
    }
  }
  for (wire *w = c->wires; w < c->wires + c->count; w++) {
    w->held = w->next;
  }
  return any;
}

// Returns whether a check then fails.
static literal settle(circuit *c) {
  for (unsigned rounds = 0; c->refusal == NULL && clock_flops(c); rounds++) {
    c->refusal =
        rounds == MOST_ROUNDS ? "the lanes cannot run a clock that stops itself" : c->refusal;
  }
  literal fails = AIG_FALSE;
  for (unsigned i = 0; i < c->count; i++) {
    if (c->wires[i].kind == CHECK) {
      const level failure = evaluate(c, i);
      fails = aig_or(&c->graph, fails, aig_or(&c->graph, failure.high, failure.unknown));
    }
  }
  return fails;
}

static unsigned wire_of(circuit *c, const cJSON *bit) {
  const char *constant = cJSON_GetStringValue(bit);
  const unsigned index = bit != NULL && cJSON_IsNumber(bit) ? (unsigned)bit->valueint + 1
                         : constant != NULL && strchr("01", *constant) != NULL ? *constant == '1'
                                                                               : WIRE_UNKNOWN;
  for (; c->count <= index; c->count++) {
    c->wires = array_grow(c->wires, c->count, sizeof *c->wires);
    c->wires[c->count] = (wire){.now = {c->count == WIRE_HIGH, c->count >= WIRE_UNKNOWN}};
  }
  return index;
}

static const cJSON *member(const cJSON *object, const char *name) {
  return cJSON_GetObjectItemCaseSensitive(object, name);
}

static const cJSON *first_of(const cJSON *object, const char *name) {
  return cJSON_GetArrayItem(member(object, name), 0);
}

static void add_cell(circuit *c, const cJSON *cell) {
  const cJSON *connections = member(cell, "connections");
  size_t type = 0;
  while (CELLS[type].type != NULL &&
         strcmp(CELLS[type].type, member(cell, "type")->valuestring) != 0) {
    type++;
  }
  wire made = {.kind = CELLS[type].kind};
  for (unsigned i = 0; i < CELL_INPUTS && CELLS[type].inputs[i] != NULL; i++) {
    const cJSON *bit = first_of(connections, CELLS[type].inputs[i]);
    made.inputs[i] = bit != NULL ? wire_of(c, bit) : *CELLS[type].inputs[i] == '1';
  }
  const cJSON spare = {.type = cJSON_Number, .valueint = (int)c->count - 1};
  const unsigned output = wire_of(
      c, made.kind == CHECK ? &spare : first_of(connections, made.kind == FLOP ? "Q" : "Y"));
  if (made.kind == UNDRIVEN) {
    c->refusal = "the lanes need each cell to be a gate, a flip-flop or a latch";
  } else if (output <= WIRE_UNKNOWN || c->wires[output].kind != UNDRIVEN) {
    c->refusal = "the lanes need each net to have one driver";
  } else {
    made.state = made.kind == FLOP ? aig_add(&c->graph, (aig_node){.kind = AIG_LATCH}) : 0;
    made.held.high = made.state;
    c->wires[output] = made;
  }
}

static char *bit_name(const char *mark, const cJSON *net, const cJSON *bit, int place) {
  const bool is_single = place == 0 && bit->next == NULL;
  const int width = cJSON_GetArraySize(member(net, "bits"));
  const cJSON *offset = member(net, "offset");
  place = (member(net, "upto") != NULL ? width - 1 - place : place) +
          (offset != NULL ? offset->valueint : 0);
  return formatted(is_single ? "%s%s" : "%s%s[%d]", mark, net->string, place);
}

// Gives each flop its first value and a name, which is an array's word's if it has one.
static void describe_flops(circuit *c, const cJSON *net) {
  const char *first = cJSON_GetStringValue(member(member(net, "attributes"), "init"));
  int place = 0;
  for (const cJSON *bit = first_of(net, "bits"); bit != NULL; bit = bit->next, place++) {
    const unsigned index = wire_of(c, bit);
    aig_node *latch = aig_node_of(&c->graph, c->wires[index].state);
    if (c->wires[index].kind != FLOP) {
      continue;
    }
    latch->right |= first != NULL && (size_t)place < strlen(first) &&
                    first[strlen(first) - 1 - (size_t)place] == '1';
    if (latch->name == NULL || latch->name[0] == '$' || strchr(net->string, '\0')[-1] == ']') {
      free(latch->name);
      latch->name = bit_name(member(c->ports, net->string) != NULL ? "$" : "", net, bit, place);
    }
  }
}

static bool is_input(const cJSON *port) {
  return strcmp(member(port, "direction")->valuestring, "input") == 0;
}

// Each has a latch for its last value, from which a clock that depends on it may rise.
static void add_input(circuit *c, const cJSON *port) {
  const bool is_data = text_find_in_list(DATA_INPUTS, ' ', port->string) != 0;
  int place = 0;
  for (const cJSON *bit = first_of(port, "bits"); bit != NULL; bit = bit->next, place++) {
    const unsigned index = wire_of(c, bit);
    const literal input =
        aig_add(&c->graph,
                (aig_node){AIG_INPUT, .name = bit_name("", port, bit, place), .marked = is_data});
    const literal last = aig_add(
        &c->graph, (aig_node){AIG_LATCH, input, .name = bit_name("$last.", port, bit, place)});
    c->wires[index] = (wire){INPUT, .now.high = last, .state = last};
  }
}

static wire *port_wire(circuit *c, const char *name) {
  return &c->wires[wire_of(c, first_of(member(c->ports, name), "bits"))];
}

static literal input_of(circuit *c, const wire *w) {
  return aig_node_of(&c->graph, w->state)->left;
}

// Returns whether any bit is unknown.
static literal add_output(circuit *c, const cJSON *port, const char *mark) {
  literal unknown = AIG_FALSE;
  int place = 0;
  for (const cJSON *bit = first_of(port, "bits"); bit != NULL; bit = bit->next, place++) {
    const level value = evaluate(c, wire_of(c, bit));
    aig_add(&c->graph, (aig_node){AIG_OUTPUT, value.high, .name = bit_name(mark, port, bit, place),
                                  .marked = *mark != '\0'});
    unknown = aig_or(&c->graph, unknown, value.unknown);
  }
  return unknown;
}

// Returns whether one is unknown while the bench reads it.
static literal add_pins(circuit *c) {
  aig *g = &c->graph;
  literal unknown[4];
  literal high[4];
  static const char *const strobes[] = {"io_pull_o", "ee_read_o", "ee_req_o", "ee_program_o"};
  for (unsigned i = 0; i < 4; i++) {
    unknown[i] = add_output(c, member(c->ports, strobes[i]), "");
    high[i] = port_wire(c, strobes[i])->now.high;
  }
  const literal address = add_output(c, member(c->ports, "ee_addr_o"), "");
  const literal data = aig_and(g, high[3], add_output(c, member(c->ports, "ee_wdata_o"), ""));
  const literal in_request = aig_and(g, high[2], aig_or(g, unknown[3], aig_or(g, address, data)));
  const literal in_access = aig_or(g, in_request, aig_and(g, high[1], address));
  return aig_or(g, aig_or(g, unknown[0], unknown[1]), aig_or(g, unknown[2], in_access));
}

static literal add_flag(circuit *c, const char *name) {
  return aig_add(&c->graph, (aig_node){AIG_LATCH, .name = formatted(CYCLE_FLAG_MARK "%s", name)});
}

// From the state that the last step left, with clk_i low, to the one that the new inputs make.
static literal take_inputs(circuit *c) {
  wire *clock = port_wire(c, "clk_i");
  clock->now.high = AIG_FALSE;
  c->round++;
  c->only_looks = true;
  for (wire *w = c->wires; w < c->wires + c->count; w++) {
    w->last_clock = w->kind == FLOP ? evaluate(c, w->inputs[CLOCK]) : w->last_clock;
  }
  for (wire *w = c->wires; w < c->wires + c->count; w++) {
    w->now.high = w->kind == INPUT && w != clock ? input_of(c, w) : w->now.high;
  }
  c->active.high = AIG_TRUE;
  const literal fails = settle(c);
  for (const wire *w = c->wires; w < c->wires + c->count; w++) {
    if (aig_node_of(&c->graph, w->last_clock.high)->marked ||
        aig_node_of(&c->graph, w->last_force)->marked) {
      c->refusal = "the lanes need each clock and reset to follow only registers, Vcc, RST and CLK";
    }
  }
  return fails;
}

// Returns whether a register that can reach a pin takes an unknown value.
static literal close_latches(circuit *c, const char *array, literal *changed) {
  for (const wire *w = c->wires; w < c->wires + c->count; w++) {
    if (w->kind == FLOP) {
      aig_node_of(&c->graph, w->state)->left = w->held.high;
    }
  }
  aig_find_live(&c->graph, true);
  literal unknown = AIG_FALSE;
  for (const wire *w = c->wires; w < c->wires + c->count; w++) {
    const aig_node latch = *aig_node_of(&c->graph, w->state);
    if (w->kind == FLOP && latch.live) {
      unknown = aig_or(&c->graph, unknown, w->held.unknown);
    }
    if (w->kind == FLOP && array != NULL && latch.name != NULL &&
        strncmp(latch.name, array, strlen(array)) == 0 && latch.name[strlen(array)] == '[') {
      const level differs = choose(c, (level){w->state, 0}, inverse(w->held), w->held);
      *changed = aig_or(&c->graph, *changed, w->enable != AIG_TRUE ? w->enable : differs.high);
    }
  }
  return unknown;
}

static void follow_cycle(circuit *c, const char *array) {
  aig *g = &c->graph;
  literal fails = take_inputs(c);
  fails = aig_or(g, fails, add_pins(c));
  // The other signals are for counting toggles, so a clock among them is high in a step with an
  // edge.
  wire *clock = port_wire(c, "clk_i");
  const literal ticks = clock->now.high = c->active.high = input_of(c, clock);
  c->round++;
  c->only_looks = true;
  for (const cJSON *port = c->ports->child; port != NULL; port = port->next) {
    if (!is_input(port) && text_find_in_list(PINS, ' ', port->string) == 0) {
      add_output(c, port, CYCLE_SIGNAL_MARK);
    }
  }
  clock->now.high = AIG_TRUE;
  fails = aig_or(g, fails, settle(c));
  clock->now.high = AIG_FALSE;
  fails = aig_or(g, fails, settle(c));
  literal changed = AIG_FALSE;
  fails = aig_or(g, fails, close_latches(c, array, &changed));

  // As on Verilator, checks begin with the first cycle out of reset.
  const literal begun = add_flag(c, "$begun");
  const literal doubt = add_flag(c, CYCLE_DOUBT);
  const literal array_changed = add_flag(c, CYCLE_ARRAY_CHANGED);
  const literal begins = aig_or(g, begun, aig_and(g, ticks, input_of(c, port_wire(c, "rst_ni"))));
  const literal doubts = aig_or(g, doubt, aig_and(g, aig_and(g, ticks, begins), fails));
  aig_node_of(g, begun)->left = begins;
  aig_node_of(g, doubt)->left = doubts;
  const literal shows_change = aig_or(g, changed, aig_and(g, array_changed, ticks ^ 1));
  aig_node_of(g, array_changed)->left = shows_change;
  aig_add(g, (aig_node){AIG_OUTPUT, doubts == doubt ? 0 : doubt, .name = formatted(CYCLE_DOUBT)});
  aig_add(g, (aig_node){AIG_OUTPUT, changed == 0 ? 0 : array_changed,
                        .name = formatted(CYCLE_ARRAY_CHANGED)});
}

bool cycle_write(const char *json_path, const char *array, FILE *out, error_text *error) {
  size_t size = 0;
  char *text = yosys_source_load(json_path, &size, error);
  cJSON *whole = text != NULL ? cJSON_ParseWithLength(text, size) : NULL;
  free(text);
  const cJSON *module = first_of(whole, "modules");
  circuit c = {aig_create(), .ports = member(module, "ports")};
  if (first_of(module, "ports") == NULL) {
    c.refusal = "Yosys's netlist cannot be read";
  }
  wire_of(&c, NULL);
  for (const cJSON *net = first_of(module, "netnames"); net != NULL; net = net->next) {
    for (const cJSON *bit = first_of(net, "bits"); bit != NULL; bit = bit->next) {
      wire_of(&c, bit);  // so that the checks' wires come after all others
    }
  }
  for (const cJSON *port = first_of(module, "ports"); port != NULL; port = port->next) {
    if (is_input(port)) {
      add_input(&c, port);
    }
  }
  for (const cJSON *cell = first_of(module, "cells"); cell != NULL; cell = cell->next) {
    add_cell(&c, cell);
  }
  for (const cJSON *net = first_of(module, "netnames"); net != NULL; net = net->next) {
    describe_flops(&c, net);
  }
  if (c.refusal == NULL) {
    follow_cycle(&c, array);
    aig_write(&c.graph, out);
  }
  aig_free(&c.graph);
  free(c.wires);
  cJSON_Delete(whole);
  return c.refusal == NULL || error_set(error, "%s", c.refusal);
}
