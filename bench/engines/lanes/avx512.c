#include "memosim/bench/engines/lanes/avx512.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { REGISTERS = 32, PLANE_BYTES = 64, NOWHERE = -1, NEVER = INT_MAX };

// An offset takes one byte within 128 planes of its base register.
enum { PLANES_PER_BASE = 256, BASE_COUNT = 8 };
static const char *const BASES[BASE_COUNT] = {"rdi", "rsi", "rdx", "rcx", "r8", "r9", "r10", "r11"};

typedef struct value {
  int reg, plane;  // where it is: in either, or in both
  unsigned next_use;
  unsigned inputs_next_use[GATE_INPUTS];  // after the operation that makes this value
} value;

typedef struct allocator {
  FILE *out;
  value *values;
  value *in_register[REGISTERS];
  value **in_plane;  // the value that each plane began the step with
  unsigned first_spare_plane, plane_count;
  int *free_planes;
  unsigned free_plane_count;
} allocator;

typedef struct operand {
  char text[32];
} operand;

static operand plane_operand(int plane) {
  const int base = plane / PLANES_PER_BASE < BASE_COUNT ? plane / PLANES_PER_BASE : BASE_COUNT - 1;
  operand o;
  snprintf(o.text, sizeof o.text, "%d(%%%s)",
           (plane - base * PLANES_PER_BASE - PLANES_PER_BASE / 2) * PLANE_BYTES, BASES[base]);
  return o;
}

static operand register_operand(int reg) {
  operand o;
  snprintf(o.text, sizeof o.text, "%%zmm%d", reg);
  return o;
}

static operand operand_of(const value *v) {
  return v->reg != NOWHERE ? register_operand(v->reg) : plane_operand(v->plane);
}

static void move(const allocator *a, operand from, operand to) {
  fprintf(a->out, "\"vmovdqa64 %s, %s\\n\"\n", from.text, to.text);
}

static void leave_register(allocator *a, value *v) {
  if (v->reg != NOWHERE) {
    a->in_register[v->reg] = NULL;
    v->reg = NOWHERE;
  }
}

static void enter_register(allocator *a, value *v, int reg) {
  a->in_register[reg] = v;
  v->reg = reg;
}

// Frees the register whose value is needed last. The inputs of the operation at hand come first.
static int take_register(allocator *a) {
  value *last = NULL;
  for (int reg = 0; reg < REGISTERS; reg++) {
    value *v = a->in_register[reg];
    if (v == NULL) {
      return reg;
    }
    last = last == NULL || v->next_use > last->next_use ? v : last;
  }
  const int reg = last->reg;
  if (last->plane == NOWHERE) {
    last->plane =
        a->free_plane_count > 0 ? a->free_planes[--a->free_plane_count] : (int)a->plane_count++;
    move(a, register_operand(reg), plane_operand(last->plane));
  }
  leave_register(a, last);
  return reg;
}

static void load(allocator *a, value *v) {
  if (v->reg == NOWHERE) {
    const int reg = take_register(a);
    move(a, operand_of(v), register_operand(reg));
    enter_register(a, v, reg);
  }
}

static void release_if_dead(allocator *a, value *v) {
  if (v->next_use == NEVER) {
    leave_register(a, v);
    if (v->plane >= (int)a->first_spare_plane) {
      a->free_planes[a->free_plane_count++] = v->plane;
    }
    v->plane = NOWHERE;
  }
}

static void write_store(allocator *a, const operation *op) {
  value *stored = &a->values[op->inputs[0]];
  value *old = a->in_plane[op->plane];
  load(a, stored);
  if (old != NULL && old->plane == (int)op->plane && old->next_use != NEVER) {
    load(a, old);
    old->plane = NOWHERE;
  }
  move(a, operand_of(stored), plane_operand((int)op->plane));
  stored->plane = stored->plane == NOWHERE ? (int)op->plane : stored->plane;
}

typedef struct gate_input {
  value *value;
  unsigned place;  // in the gate's table
  unsigned next_use;
} gate_input;

// The instruction overwrites its first operand, and only its last can be in memory. So first comes
// an input that dies in a register, and last one that is in memory and not needed again soon.
static int by_operand_order(const void *a, const void *b) {
  long ranks[2];
  for (unsigned i = 0; i < 2; i++) {
    const gate_input *input = i == 0 ? a : b;
    const bool in_register = input->value->reg != NOWHERE;
    ranks[i] = in_register ? -(long)(input->next_use == NEVER) : (long)input->next_use;
  }
  return (ranks[0] > ranks[1]) - (ranks[0] < ranks[1]);
}

static void swap(gate_input *a, gate_input *b) {
  const gate_input first = *a;
  *a = *b;
  *b = first;
}

// The table for the inputs in this order, with the last as its lowest bit.
static unsigned reordered(uint8_t table, const gate_input *inputs, unsigned count) {
  unsigned result = 0;
  for (unsigned row = 0; row < 8; row++) {
    unsigned old_row = 0;
    for (unsigned i = 0; i < count; i++) {
      old_row |= (row >> (count - 1 - i) & 1) << inputs[i].place;
    }
    result |= (table >> old_row & 1U) << row;
  }
  return result;
}

static void write_gate(allocator *a, const operation *op, value *result) {
  const unsigned count = op->input_count;
  gate_input in[GATE_INPUTS];
  for (unsigned i = 0; i < count; i++) {
    in[i] = (gate_input){&a->values[op->inputs[i]], i, result->inputs_next_use[i]};
  }
  qsort(in, count, sizeof *in, by_operand_order);
  const bool reuses = count > 0 && in[0].value->reg != NOWHERE && in[0].next_use == NEVER;
  if (!reuses && count == 3 && in[1].value->reg == NOWHERE) {
    swap(&in[0], &in[1]);  // it is loaded straight into the result's register
  }
  if (count >= 2) {
    load(a, in[count - 2].value);
  }
  const int reg = reuses ? in[0].value->reg : take_register(a);
  const operand target = register_operand(reg);
  if (!reuses && count == 3) {
    move(a, operand_of(in[0].value), target);
  }
  fprintf(a->out, "\"vpternlogq $%u, %s, %s, %s\\n\"\n", reordered(op->table, in, count),
          (count >= 1 ? operand_of(in[count - 1].value) : target).text,
          (count >= 2 ? operand_of(in[count - 2].value) : target).text, target.text);
  if (reuses) {
    leave_register(a, in[0].value);
  }
  enter_register(a, result, reg);
}

static void find_uses(const lanes_program *program, value *values) {
  for (unsigned i = 0; i < program->count; i++) {
    values[i] = (value){NOWHERE, NOWHERE, .next_use = NEVER};
  }
  for (unsigned i = program->count; i-- > 0;) {
    const operation *op = &program->operations[i];
    for (unsigned k = 0; k < op->input_count; k++) {
      values[i].inputs_next_use[k] = values[op->inputs[k]].next_use;
    }
    for (unsigned k = 0; k < op->input_count; k++) {
      values[op->inputs[k]].next_use = i;
    }
  }
}

static void write_operation(allocator *a, const operation *op, value *result) {
  if (op->kind == OPERATION_LOAD) {
    result->plane = (int)op->plane;
    a->in_plane[op->plane] = result;
  } else if (op->kind == OPERATION_STORE) {
    write_store(a, op);
  } else {
    write_gate(a, op, result);
  }
  for (unsigned k = 0; k < op->input_count; k++) {
    a->values[op->inputs[k]].next_use = result->inputs_next_use[k];
    release_if_dead(a, &a->values[op->inputs[k]]);
  }
  release_if_dead(a, result);
}

unsigned avx512_write(FILE *out, const lanes_program *program, const char *symbol) {
  allocator a = {out,
                 allocated(calloc(program->count, sizeof(value))),
                 .in_plane = allocated(calloc(program->plane_count, sizeof(value *))),
                 .first_spare_plane = program->plane_count,
                 .plane_count = program->plane_count,
                 .free_planes = allocated(calloc(program->count, sizeof(int)))};
  find_uses(program, a.values);
  fprintf(out, "__asm__(\".text\\n.globl %s\\n.type %s, @function\\n.p2align 6\\n%s:\\n\"\n",
          symbol, symbol, symbol);
  for (int base = BASE_COUNT; base-- > 0;) {
    fprintf(out, "\"lea %d(%%rdi), %%%s\\n\"\n",
            (base * PLANES_PER_BASE + PLANES_PER_BASE / 2) * PLANE_BYTES, BASES[base]);
  }
  for (unsigned i = 0; i < program->count; i++) {
    write_operation(&a, &program->operations[i], &a.values[i]);
  }
  fprintf(out, "\"vzeroupper\\nret\\n.size %s, . - %s\\n\");\n", symbol, symbol);
  free(a.values);
  free(a.in_plane);
  free(a.free_planes);
  return a.plane_count;
}
