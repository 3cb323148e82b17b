#include "memosim/bench/trace/probes.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_STATES = 8 };

struct trace_probe {
  const void *source;
  unsigned size;
  uint64_t mask;
  uint64_t value;
  const char *const *state_names;  // NULL for a number
  wave_id id;
};

// These show by name. Each has at most three bits.
static const struct {
  const char *path;
  const char *names[MAX_STATES];
} STATES[] = {
    {"model.link_state",
     {[MEMO_LINK_DEAF] = "deaf",
      [MEMO_LINK_LISTENING] = "listening",
      [MEMO_LINK_RECEIVING] = "receiving",
      [MEMO_LINK_REFUSING] = "refusing",
      [MEMO_LINK_SENDING] = "sending",
      [MEMO_LINK_WATCHING] = "watching"}},
    {"model.phase",
     {[MEMO_PHASE_RESET] = "reset",
      [MEMO_PHASE_REPLY] = "reply",
      [MEMO_PHASE_HEADER] = "header",
      [MEMO_PHASE_CHECK] = "check",
      [MEMO_PHASE_ACKNOWLEDGE] = "acknowledge",
      [MEMO_PHASE_DATA] = "data",
      [MEMO_PHASE_ATTEMPT] = "attempt",
      [MEMO_PHASE_WORK] = "work"}},
    {"model.mode",
     {[MEMO_MODE_BLOCKED] = "blocked",
      [MEMO_MODE_ISSUER] = "issuer",
      [MEMO_MODE_USER] = "user",
      [MEMO_MODE_EMULATED] = "emulated"}},
};

static void add(trace_probes *probes, const char *path, unsigned bits, const void *source,
                unsigned size) {
  trace_probe added = {.source = source, .size = size, .mask = UINT64_MAX >> (64 - bits)};
  for (size_t i = 0; i < sizeof STATES / sizeof *STATES; i++) {
    if (strcmp(path, STATES[i].path) == 0) {
      added.state_names = STATES[i].names;
    }
  }
  added.id = wave_declare(probes->writer, path, added.state_names != NULL ? WAVE_TEXT : bits);
  probes->probes = allocated(realloc(probes->probes, (probes->count + 1) * sizeof added));
  probes->probes[probes->count++] = added;
}

// The RTL's top module is "rtl", whatever its own name.
static void scope_path(const char *scope, char *path, size_t size) {
  const char *below_top = strchr(scope, '.');
  if (strcmp(scope, "model") == 0 || strcmp(scope, "model.eeprom") == 0) {
    snprintf(path, size, "%s", scope);
  } else if (strcmp(scope, "rtl_eeprom") == 0) {
    snprintf(path, size, "rtl.eeprom");
  } else {
    snprintf(path, size, "rtl%s", below_top != NULL ? below_top : "");
  }
}

static void visit(void *context, const probe *signal) {
  // Probes are read while the clock is low, so its copies inside the RTL would seem to stand still.
  if (strcmp(signal->name, "clk_i") == 0) {
    return;
  }
  char scope[400];
  char path[700];
  scope_path(signal->scope, scope, sizeof scope);
  for (unsigned low = 0; low < signal->width_bits; low += WAVE_MAX_BITS) {
    const unsigned left_bits = signal->width_bits - low;
    const unsigned bits = left_bits < WAVE_MAX_BITS ? left_bits : WAVE_MAX_BITS;
    const unsigned left_bytes = signal->size - low / 8;
    if (signal->width_bits <= WAVE_MAX_BITS) {
      snprintf(path, sizeof path, "%s.%s", scope, signal->name);
    } else {
      snprintf(path, sizeof path, "%s.%s_%u_%u", scope, signal->name, low + bits - 1, low);
    }
    add(context, path, bits, (const uint8_t *)signal->value + low / 8,
        left_bytes < 8 ? left_bytes : 8);
  }
}

void trace_probes_init(trace_probes *probes, wave_writer *writer, const memo_dut *dut) {
  *probes = (trace_probes){.writer = writer};
  if (dut->sim == SIM_BOTH) {
    add(probes, "lockstep.model_pulls_low", 1, &dut->pair.model.link.pulls_low, sizeof(bool));
    add(probes, "lockstep.rtl_pulls_low", 1, &dut->pair.rtl.out.io_pull, sizeof(bool));
  }
  memo_dut_visit_probes(dut, visit, probes);
}

void trace_probes_free(trace_probes *probes) {
  free(probes->probes);
}

static uint64_t read_probe(const trace_probe *p) {
  uint64_t value = 0;
  if (p->size == 1) {  // most are, and this runs for each at every cycle
    value = *(const uint8_t *)p->source;
  } else {
    memcpy(&value, p->source, p->size);
  }
  return value & p->mask;
}

void trace_probes_sample(trace_probes *probes, uint64_t time_ps) {
  for (size_t i = 0; i < probes->count; i++) {
    trace_probe *p = &probes->probes[i];
    const uint64_t value = read_probe(p);
    if (value == p->value && probes->sampled) {
      continue;
    }
    p->value = value;
    if (p->state_names == NULL) {
      wave_set(probes->writer, p->id, time_ps, value);
    } else {
      const char *name = value < MAX_STATES ? p->state_names[value] : NULL;
      wave_set_text(probes->writer, p->id, time_ps, name != NULL ? name : "?");
    }
  }
  probes->sampled = true;
}
