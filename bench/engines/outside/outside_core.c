#include "memosim/bench/engines/outside/outside_core.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/engines/outside/history.h"
#include "memosim/bench/engines/outside/icarus.h"
#include "memosim/bench/support/progress.h"
#include "memosim/model/iso7816/contacts.h"

enum {
  DEFAULT_TIMEOUT_S = 60,
  STRETCH_CYCLES = 4096,  // at most in one request, so that a slow simulator is no stalled one
  LONGEST_WAIT_PS = 1000000000,  // likewise
  SETTLING_CYCLES = 200,         // ISO 7816-3 gives a card so many to set its I/O
  PROGRESS_EVERY_S = 30,
};

// What a snapshot holds beside the history.
typedef struct chip_state {
  rtl_inputs in;
  rtl_outputs out;
  uint32_t unknown_pins;
  uint32_t quarter_ps;
  uint32_t settled_ps;  // of the quarter before the next rise of CLK
  uint64_t powered_cycles;
  bool is_stopped;
  rtl_stop stop;
  slot_element elements[SLOT_MAX_ELEMENTS];
} chip_state;

typedef struct outside_core {
  chip_state now;
  history history;
  slot_reply reply;
  char *saved;
} outside_core;

static void show_progress(uint64_t cycles) {
  static pid_t speaker;  // jobs leave it to their campaign
  static double shown_s;
  static uint64_t total;
  total += cycles;
  if (speaker == 0) {
    speaker = getpid();
    shown_s = progress_now_s();
  } else if (progress_now_s() > shown_s + PROGRESS_EVERY_S && speaker == getpid()) {
    shown_s = progress_now_s();
    fprintf(stderr, "%smemosim: the simulator has run %.1f million cycles\n",
            isatty(STDERR_FILENO) ? "\r\033[K" : "", (double)total / 1e6);
  }
}

// The first pin that matters and is X or Z; NULL if there is none.
static const char *unknown_pin(const rtl_outputs *out, uint32_t unknown) {
  const struct {
    uint32_t bits;
    bool matters;
    const char *name;
  } pins[] = {{SLOT_IO_PULL, true, "I/O"},
              {SLOT_EE_READ, true, "ee_read_o"},
              {SLOT_EE_REQ, true, "ee_req_o"},
              {SLOT_EE_ADDR, out->ee_read || out->ee_req, "ee_addr_o"},
              {SLOT_EE_PROGRAM, out->ee_req, "ee_program_o"},
              {SLOT_EE_WDATA, out->ee_req && out->ee_program, "ee_wdata_o"}};
  for (size_t i = 0; i < sizeof pins / sizeof *pins; i++) {
    if (pins[i].matters && (unknown & pins[i].bits) != 0) {
      return pins[i].name;
    }
  }
  return NULL;
}

static void take_reply(chip_state *now, const slot_reply *reply) {
  const uint32_t pins = reply->pins;
  now->out = (rtl_outputs){(pins & SLOT_IO_PULL) != 0,
                           (pins & SLOT_EE_READ) != 0,
                           (pins & SLOT_EE_REQ) != 0,
                           (pins & SLOT_EE_PROGRAM) != 0,
                           (uint8_t)((pins & SLOT_EE_ADDR) >> SLOT_EE_ADDR_SHIFT),
                           reply->write_data};
  now->unknown_pins = reply->unknown_pins;
  now->powered_cycles = now->in.vcc_ok ? now->powered_cycles + reply->cycles : 0;
  // A memory's model shows a word that it is changing as X. It keeps its old bits until it is
  // known.
  for (size_t i = 0; i < reply->element_count; i++) {
    const slot_element *read = &reply->elements[i];
    now->elements[i] =
        (slot_element){read->value | (now->elements[i].value & read->unknown), read->unknown};
  }
  const char *pin = unknown_pin(&now->out, now->unknown_pins);
  if (pin != NULL && now->powered_cycles >= SETTLING_CYCLES) {
    now->is_stopped = true;
    now->stop = (rtl_stop){.kind = RTL_STOP_UNKNOWN_OUTPUT};
    snprintf(now->stop.message, sizeof now->stop.message, "%s is X or Z", pin);
  }
}

static bool ask(outside_core *core, slot_request request) {
  chip_state *now = &core->now;
  if (now->is_stopped || !history_ask(&core->history, &request, &core->reply, &now->stop)) {
    now->is_stopped = true;
    return false;
  }
  take_reply(now, &core->reply);
  show_progress(core->reply.cycles);
  return true;
}

static bool pass(outside_core *core, uint32_t lead_ps, uint32_t cycles) {
  const rtl_inputs *in = &core->now.in;
  const uint32_t levels = (in->vcc_ok ? SLOT_VCC : 0) | (in->rst_n ? SLOT_RST : 0) |
                          (in->io ? SLOT_IO : 0) | (in->ee_busy ? SLOT_EE_BUSY : 0);
  return ask(core, (slot_request){SLOT_PASS, levels, in->ee_rdata, lead_ps, core->now.quarter_ps,
                                  .cycles = cycles});
}

// Inputs change in the middle of CLK's low half, and settle in a slice of what is left of it.
static void set(void *self, const rtl_inputs *in, rtl_outputs *out) {
  outside_core *core = self;
  const uint32_t slice_ps = core->now.quarter_ps / 8;
  core->now.in = *in;
  core->now.settled_ps += core->now.settled_ps < 6 * slice_ps ? slice_ps : 0;
  pass(core, slice_ps, 0);
  *out = core->now.out;
}

// A simulator does not tell in which cycle it printed an error or died, so that stretch is run
// again, a cycle at a time.
static uint64_t find_stop(outside_core *core, uint32_t lead_ps, uint32_t cycles) {
  chip_state *now = &core->now;
  const rtl_stop first = now->stop;
  now->is_stopped = false;
  uint32_t done = 0;
  while (first.kind != RTL_STOP_STALLED && done < cycles &&
         pass(core, done == 0 ? lead_ps : now->quarter_ps, 1)) {
    done++;
  }
  now->is_stopped = true;
  now->stop = first;
  return done < cycles ? done + 1 : 1;
}

static uint64_t run(void *self, uint64_t max_cycles, rtl_outputs *out) {
  outside_core *core = self;
  chip_state *now = &core->now;
  if (now->is_stopped) {
    return 0;
  }
  const bool is_settling = unknown_pin(&now->out, now->unknown_pins) != NULL;
  const uint32_t limit = is_settling ? 1 : STRETCH_CYCLES;
  const uint32_t cycles = max_cycles < limit ? (uint32_t)max_cycles : limit;
  const uint32_t lead_ps =
      now->settled_ps < now->quarter_ps ? now->quarter_ps - now->settled_ps : 1;
  now->settled_ps = 0;
  if (pass(core, lead_ps, cycles)) {
    *out = now->out;
    return core->reply.cycles;
  }
  return cycles == 1 ? 1 : find_stop(core, lead_ps, cycles);
}

static void idle(void *self, uint64_t periods, rtl_outputs *out) {
  outside_core *core = self;
  for (uint64_t left_ps = periods * 4 * core->now.quarter_ps; left_ps > 0;) {
    const uint32_t wait_ps = left_ps < LONGEST_WAIT_PS ? (uint32_t)left_ps : LONGEST_WAIT_PS;
    left_ps = pass(core, wait_ps, 0) ? left_ps - wait_ps : 0;
  }
  *out = core->now.out;
}

static void set_clock(void *self, uint32_t clock_hz) {
  ((outside_core *)self)->now.quarter_ps = (uint32_t)((MS_PS_PER_SECOND / 2 / clock_hz + 1) / 2);
}

static const rtl_stop *stopped(void *self) {
  const chip_state *now = &((outside_core *)self)->now;
  return now->is_stopped ? &now->stop : NULL;
}

static const void *save(void *self, size_t *size) {
  outside_core *core = self;
  const size_t steps_size = core->history.step_count * sizeof(history_step);
  history_mark(&core->history);
  *size = sizeof core->now + steps_size;
  core->saved = allocated(realloc(core->saved, *size));
  memcpy(core->saved, &core->now, sizeof core->now);
  if (steps_size != 0) {
    memcpy(core->saved + sizeof core->now, core->history.steps, steps_size);
  }
  return core->saved;
}

static void restore(void *self, const void *state, size_t size) {
  outside_core *core = self;
  memcpy(&core->now, state, sizeof core->now);
  history_go_to(&core->history, (const char *)state + sizeof core->now,
                (size - sizeof core->now) / sizeof(history_step));
}

// The slot has looked for the array of --eeprom-array when it started.
static bool open_array(void *self, const char *path, rtl_array_shape *shape) {
  const slot_hello *hello = &((outside_core *)self)->history.group.hello;
  (void)path;
  *shape = (rtl_array_shape){hello->array_length, hello->array_width_bits};
  return shape->length != 0;
}

static void read_array(void *self, uint64_t *elements) {
  const outside_core *core = self;
  for (size_t i = 0; i < core->history.group.hello.array_length; i++) {
    elements[i] = core->now.elements[i].value;
  }
}

static void write_array(void *self, const uint64_t *elements) {
  outside_core *core = self;
  for (size_t i = 0; i < core->history.group.hello.array_length; i++) {
    const slot_element *held = &core->now.elements[i];
    if (held->value != elements[i] || held->unknown != 0) {
      ask(core, (slot_request){SLOT_WRITE_ELEMENT, .index = i, .value = elements[i]});
    }
  }
}

static void destroy(void *self) {
  outside_core *core = self;
  history_free(&core->history);
  free(core->saved);
  free(core);
}

static const rtl_core_ops OPS = {.destroy = destroy,
                                 .set = set,
                                 .run = run,
                                 .save = save,
                                 .restore = restore,
                                 .stopped = stopped,
                                 .open_array = open_array,
                                 .read_array = read_array,
                                 .write_array = write_array,
                                 .set_clock = set_clock,
                                 .idle = idle};

static bool choose_command(const dut_options *dut, string_list *command, error_text *error) {
  if (dut->rtl_random_seed != 0) {
    return error_set(error,
                     "--rtl-random-init is for Verilator: here the simulator decides how "
                     "registers start, and with four states they start as X");
  }
  if (dut->engine_command == NULL) {
    return icarus_command(dut, command, error);
  }
  string_list_add_words(command, "/bin/sh -c");
  string_list_add(command, dut->engine_command);
  return (dut->engine == ENGINE_DEFAULT && dut->rtl_module == NULL && dut->rtl_variant == 0) ||
         error_set(error,
                   "--engine-command runs the chip of your own testbench, so --engine, "
                   "--rtl and --rtl-variant cannot apply");
}

static bool start(outside_core *core, const dut_options *dut, error_text *error) {
  rtl_stop stop;
  if (!history_start(&core->history, &core->reply, &stop)) {
    error_set(error, "the simulator did not start: %s", stop.message);
    return stop.line != 0 && error_locate(error, stop.file, stop.line);
  }
  take_reply(&core->now, &core->reply);
  return dut->eeprom_array == NULL || core->history.group.hello.array_length != 0 ||
         error_set(error,
                   "--eeprom-array %s: the simulator's VPI shows no such array, of at most %d "
                   "elements of at most 64 bits (Verilator needs --vpi --public-flat-rw)",
                   dut->eeprom_array, SLOT_MAX_ELEMENTS);
}

bool outside_open(const dut_options *dut, engine_chip *chip, error_text *error) {
  outside_core *core = allocated(calloc(1, sizeof *core));
  simulator_group *group = &core->history.group;
  group->array = dut->eeprom_array;
  group->timeout_s =
      dut->engine_timeout_s != 0 ? (unsigned)dut->engine_timeout_s : DEFAULT_TIMEOUT_S;
  set_clock(core, MS_DEFAULT_CLOCK_HZ);
  if (!choose_command(dut, &group->command, error) || !start(core, dut, error)) {
    destroy(core);
    return false;
  }
  *chip = (engine_chip){&OPS, core, .eeprom_is_inside = !group->hello.has_eeprom_port};
  return true;
}
