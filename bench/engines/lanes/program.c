#include "memosim/bench/engines/lanes/program.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/cycle.h"
#include "memosim/bench/engines/lanes/planes.h"

typedef struct port {
  const char *name;
  int plane;
  unsigned width;
} port;

// The clock has become an enable. Any other input is held at 0.
static const port INPUTS[] = {{"clk_i", PLANE_TICK, 1},
                              {"rst_ni", PLANE_RST, 1},
                              {"vcc_ok_i", PLANE_VCC, 1},
                              {"io_i", PLANE_IO, 1},
                              {"ee_busy_i", PLANE_BUSY, 1},
                              {"ee_rdata_i", PLANE_RDATA, LANES_DATA_BITS},
                              {"select_i", PLANE_SELECT, LANES_SELECT_BITS},
                              {0}};

static const port OUTPUTS[] = {{"io_pull_o", PLANE_PULL, 1},
                               {"ee_read_o", PLANE_READ, 1},
                               {"ee_req_o", PLANE_REQUEST, 1},
                               {"ee_program_o", PLANE_PROGRAM, 1},
                               {"ee_addr_o", PLANE_ADDRESS, LANES_ADDRESS_BITS},
                               {"ee_wdata_o", PLANE_WDATA, LANES_DATA_BITS},
                               {CYCLE_DOUBT, PLANE_DOUBT, 1},
                               {CYCLE_ARRAY_CHANGED, PLANE_ARRAY_CHANGED, 1},
                               {0}};

static unsigned add(lanes_program *program, operation op) {
  program->operations[program->count] = op;
  return program->count++;
}

// Gives the net its value, after those that it needs.
static bool evaluate(lanes_program *program, net *n, error_text *error) {
  if (n->visit == NET_DONE) {
    return true;
  }
  if (n->visit == NET_OPEN || n->kind == NET_UNDRIVEN) {
    return error_set(error, "the net %s is undriven or in a loop", n->name);
  }
  n->visit = NET_OPEN;
  operation op = {OPERATION_GATE, .table = n->table};
  for (; n->kind == NET_GATE && op.input_count < n->input_count; op.input_count++) {
    if (!evaluate(program, n->inputs[op.input_count], error)) {
      return false;
    }
    op.inputs[op.input_count] = n->inputs[op.input_count]->value;
  }
  n->visit = NET_DONE;
  n->value =
      add(program, n->plane >= 0 ? (operation){OPERATION_LOAD, .plane = (unsigned)n->plane} : op);
  return true;
}

static void store(lanes_program *program, int plane, unsigned value) {
  add(program, (operation){OPERATION_STORE, (unsigned)plane, 1, .inputs = {value}});
}

static net *find_bit(const netlist *list, const port *of, unsigned bit) {
  char name[64];
  snprintf(name, sizeof name, of->width == 1 ? "%s" : "%s[%u]", of->name, bit);
  return netlist_find(list, name);
}

static void assign_planes(lanes_program *program, netlist *list) {
  for (const port *input = INPUTS; input->name != NULL; input++) {
    for (unsigned bit = 0; bit < input->width; bit++) {
      net *n = find_bit(list, input, bit);
      if (n != NULL && n->kind == NET_INPUT) {
        n->plane = input->plane + (int)bit;
      }
    }
  }
  int plane = PLANE_REGISTERS;
  for (int flags = 0; flags <= 1; flags++) {
    program->first_flag = (unsigned)plane;
    for (net *n = list->nets; n < list->nets + list->count; n++) {
      const bool is_flag = strncmp(n->name, CYCLE_FLAG_MARK, strlen(CYCLE_FLAG_MARK)) == 0;
      n->plane = n->kind == NET_REGISTER && is_flag == flags ? plane++ : n->plane;
      n->visit = NET_UNSEEN;
    }
  }
  program->register_count = (unsigned)plane - PLANE_REGISTERS;
}

static bool store_outputs(lanes_program *program, const netlist *list, unsigned stores,
                          error_text *error) {
  for (const port *output = OUTPUTS; output->name != NULL; output++) {
    const bool is_bus = output->plane >= PLANE_PROGRAM && output->plane < PLANE_DOUBT;
    const bool wanted = (stores & (is_bus ? PROGRAM_BUSES : PROGRAM_STROBES)) != 0 &&
                        (output->plane < PLANE_DOUBT || find_bit(list, output, 0) != NULL);
    for (unsigned bit = 0; wanted && bit < output->width; bit++) {
      net *n = find_bit(list, output, bit);
      if (n == NULL) {
        return error_set(error, "the netlist lacks bit %u of %s", bit, output->name);
      }
      if (!evaluate(program, n, error)) {
        return false;
      }
      store(program, output->plane + (int)bit, n->value);
    }
  }
  return true;
}

// The two planes step through 00, 01, 11 and 10, as the signal is high, low and high.
static void count_changes(lanes_program *program, unsigned signal, int plane) {
  enum { SIGNAL = 0xAA, LOW = 0xCC, HIGH = 0xF0, FELL = LOW & ~SIGNAL };
  const unsigned low = add(program, (operation){OPERATION_LOAD, .plane = (unsigned)plane});
  const unsigned high = add(program, (operation){OPERATION_LOAD, .plane = (unsigned)plane + 1});
  operation gate = {OPERATION_GATE, 0, 3, {signal, low, high}, FELL | (SIGNAL & ~HIGH)};
  const unsigned next_low = add(program, gate);
  gate.table = FELL | HIGH;
  store(program, plane + 1, add(program, gate));
  store(program, plane, next_low);
}

bool program_make(lanes_program *program, netlist *list, unsigned stores, net *const *toggled,
                  size_t toggle_count, error_text *error) {
  enum { OPERATIONS_PER_COUNTER = 6 };
  const size_t most = 2 * list->count + OPERATIONS_PER_COUNTER * toggle_count + PLANE_REGISTERS;
  const bool steps = (stores & PROGRAM_REGISTERS) != 0;
  *program = (lanes_program){.operations = allocated(calloc(most, sizeof(operation)))};
  assign_planes(program, list);
  int plane = PLANE_REGISTERS + (int)program->register_count;
  program->plane_count = (unsigned)plane + 2 * (unsigned)toggle_count;
  for (size_t i = 0; steps && i < toggle_count; i++, plane += 2) {
    if (!evaluate(program, toggled[i], error)) {
      return false;
    }
    count_changes(program, toggled[i]->value, plane);
  }
  bool made = store_outputs(program, list, stores, error);
  for (net *n = list->nets; made && steps && n < list->nets + list->count; n++) {
    if (n->kind == NET_REGISTER) {  // its old value is loaded before the new one replaces it
      made = evaluate(program, n->inputs[0], error) && evaluate(program, n, error);
      store(program, n->plane, n->inputs[0]->value);
    }
  }
  return made;
}

// A value here is the set of levels that it may have: bit 0 for low, and bit 1 for high.
static uint8_t levels_of_gate(const operation *op, const uint8_t *values) {
  unsigned levels = 0;
  for (unsigned row = 0; row < 1U << op->input_count; row++) {
    unsigned possible = 1;
    for (unsigned i = 0; i < op->input_count; i++) {
      possible &= (unsigned)values[op->inputs[i]] >> (row >> i & 1);
    }
    levels |= possible << (op->table >> row & 1);
  }
  return (uint8_t)levels;
}

bool program_clears_all(const lanes_program *program, unsigned low_plane) {
  enum { LOW = 1, EITHER = 3 };
  uint8_t *values = allocated(calloc(program->count + 1, 1));
  bool clears = true;
  for (unsigned i = 0; i < program->count; i++) {
    const operation *op = &program->operations[i];
    if (op->kind == OPERATION_GATE) {
      values[i] = levels_of_gate(op, values);
    } else if (op->kind == OPERATION_LOAD) {
      values[i] = op->plane == low_plane || op->plane == PLANE_TICK ? LOW : EITHER;
    } else if (op->plane >= PLANE_REGISTERS && op->plane < program->first_flag) {
      clears = clears && values[op->inputs[0]] != EITHER;
    }
  }
  free(values);
  return clears;
}

bool program_loads(const lanes_program *program, unsigned plane) {
  bool loads = false;
  for (const operation *op = program->operations; op < program->operations + program->count; op++) {
    loads |= op->kind == OPERATION_LOAD && op->plane == plane;
  }
  return loads;
}
