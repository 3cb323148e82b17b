#include "memosim/bench/engines/lanes/codegen.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "memosim/bench/engines/lanes/avx512.h"

enum { TABLES = 256, FORM_AVX512 = 0, FORM_AVX2, FORM_PORTABLE, FORM_COUNT };

static const vector_form FORMS[FORM_COUNT] = {
    [FORM_AVX512] = {"AVX-512", 512, ""},
    [FORM_AVX2] = {"AVX2", 256, "-mavx2"},
    [FORM_PORTABLE] = {"portable", 128, ""},
};

static bool runs_here(unsigned form) {
#ifdef __x86_64__
  return form == FORM_PORTABLE ||
         (form == FORM_AVX2 ? __builtin_cpu_supports("avx2") : __builtin_cpu_supports("avx512f"));
#else
  return form == FORM_PORTABLE;
#endif
}

const vector_form *codegen_choose_form(error_text *error) {
  const char *wanted = getenv("MEMOSIM_LANES");
  for (unsigned form = 0; form < FORM_COUNT; form++) {
    if (runs_here(form) &&
        (wanted == NULL || *wanted == '\0' || strcasecmp(wanted, FORMS[form].name) == 0)) {
      return &FORMS[form];
    }
  }
  error_set(error, "MEMOSIM_LANES=%.40s is not one of AVX-512, AVX2 and portable that runs here",
            wanted);
  return NULL;
}

typedef struct formula {
  unsigned cost;  // in instructions; 0 until one is found
  char text[96];
} formula;

static void offer(formula *best, unsigned table, unsigned cost, const char *left,
                  const char *symbol, const char *right) {
  formula *own = &best[table % TABLES];
  if (own->cost == 0) {
    char *text = formatted("(%s%s%s)", left, symbol, right);
    snprintf(own->text, sizeof own->text, "%s", text);
    own->cost = cost;
    free(text);
  }
}

// The cheapest formula for each table, in a, b and c. Costs count from 1, for a bare input.
static void find_formulas(formula best[TABLES]) {
  enum { MOST_COST = 7 };
  best[0xAA] = (formula){1, "a"};
  best[0xCC] = (formula){1, "b"};
  best[0xF0] = (formula){1, "c"};
  for (unsigned cost = 2; cost <= MOST_COST; cost++) {
    for (unsigned x = 0; x < TABLES; x++) {
      for (unsigned y = 0; y < TABLES && best[x].cost != 0; y++) {
        if (best[y].cost != 0 && best[x].cost + best[y].cost == cost) {
          offer(best, x & y, cost, best[x].text, "&", best[y].text);
          offer(best, x | y, cost, best[x].text, "|", best[y].text);
          offer(best, x ^ y, cost, best[x].text, "^", best[y].text);
          offer(best, x & ~y, cost, best[x].text, "&~", best[y].text);
        }
      }
      if (best[x].cost == cost - 1) {
        offer(best, ~x, cost, "", "~", best[x].text);
      }
    }
  }
}

// The macro G<table>(a, b, c) for each kind of gate.
static void write_gate_macros(FILE *out) {
  formula *best = allocated(calloc(TABLES, sizeof *best));
  find_formulas(best);
  for (unsigned table = 0; table < TABLES; table++) {
    fprintf(out, "#define G%u(a, b, c) %s\n", table, best[table].text);
  }
  free(best);
}

static void write_operation(FILE *out, const operation *op, unsigned index) {
  const unsigned *in = op->inputs;
  if (op->kind == OPERATION_STORE) {
    fprintf(out, "  p[%u] = n%u;\n", op->plane, in[0]);
  } else if (op->kind == OPERATION_LOAD) {
    fprintf(out, "  const v n%u = p[%u];\n", index, op->plane);
  } else if (op->input_count == 0) {
    fprintf(out, "  const v n%u = %szero;\n", index, op->table != 0 ? "~" : "");
  } else {  // the first input also fills the places that the table ignores
    fprintf(out, "  const v n%u = G%u(n%u, n%u, n%u);\n", index, op->table, in[0],
            in[op->input_count > 1], in[op->input_count > 2 ? 2 : 0]);
  }
}

// Returns the number of planes that it uses.
static unsigned write_program(FILE *out, const lanes_program *program, const char *symbol,
                              const vector_form *form) {
  if (form == &FORMS[FORM_AVX512]) {
    return avx512_write(out, program, symbol);
  }
  fprintf(out, "void %s(v *p) {\n  const v zero = {0};\n", symbol);
  for (unsigned i = 0; i < program->count; i++) {
    write_operation(out, &program->operations[i], i);
  }
  fputs("}\n", out);
  return program->plane_count;
}

void codegen_write(FILE *out, const lanes_program *programs, unsigned count,
                   const vector_form *form) {
  if (form != &FORMS[FORM_AVX512]) {
    fprintf(out, "typedef long long v __attribute__((vector_size(%u)));\n", form->lanes / 8);
    write_gate_macros(out);
  }
  unsigned most_planes = 0;
  for (unsigned i = 0; i < count; i++) {
    char *symbol = formatted(CODEGEN_PROGRAM_SYMBOL "%u", i);
    const unsigned planes = write_program(out, &programs[i], symbol, form);
    most_planes = planes > most_planes ? planes : most_planes;
    free(symbol);
  }
  fprintf(out, "const unsigned " CODEGEN_PLANES_SYMBOL " = %u;\n", most_planes);
}
