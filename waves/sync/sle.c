// Decodes the SLE4432/4442's two-wire protocol and the SLE4418/4428's three-wire one.
#include "memosim/waves/sync/state.h"

enum { COMMAND_BITS = 24, SHORT_OUTPUT_BITS = 32, SLOW_PERIOD_NS = 50000 };

typedef enum command_form {
  READS_ON,
  READS_NINE_BITS,
  READS_FOUR_BYTES,
  CHANGES,
  VERIFIES
} command_form;

typedef struct sle_command {
  uint8_t control;
  command_form form;
  const char *name;  // NULL ends a table
} sle_command;

static const sle_command TWO_WIRE[] = {{0x30, READS_ON, "read main"},
                                       {0x34, READS_FOUR_BYTES, "read protection"},
                                       {0x31, READS_FOUR_BYTES, "read security"},
                                       {0x38, CHANGES, "update main"},
                                       {0x3C, CHANGES, "write protection"},
                                       {0x39, VERIFIES, "update security"},
                                       {0x33, VERIFIES, "compare"},
                                       {0}};
static const sle_command THREE_WIRE[] = {
    {0x0E, READS_ON, "read"},    {0x0C, READS_NINE_BITS, "read with protect bits"},
    {0x33, CHANGES, "update"},   {0x31, CHANGES, "update and protect"},
    {0x30, CHANGES, "protect"},  {0x32, VERIFIES, "write counter"},
    {0x0D, VERIFIES, "compare"}, {0}};

static void enter(sync_monitor *m, sle_phase phase) {
  m->sle = (sle_decoder){.phase = phase};
}

// Ends the operation at a break, a loss of power or its last bit.
static void close_operation(sync_monitor *m) {
  const sle_decoder *d = &m->sle;
  const sync_operation *operation = &m->operation;
  if (d->phase == SLE_PHASE_OUTPUT && operation->kind == MONITOR_RESET) {
    const bool whole = d->pulses >= SHORT_OUTPUT_BITS;
    const unsigned more = whole ? (d->pulses - SHORT_OUTPUT_BITS) / 8 : 0;
    sync_end(m, whole || !m->ending,
             more > 0 ? "answer to reset, and %u more byte%s of memory"
             : whole  ? "answer to reset"
                      : "its answer is not read to the end",
             more, sync_plural(more));
  } else if (d->phase == SLE_PHASE_OUTPUT) {
    const unsigned bytes = d->pulses / (d->ninth_bits ? 9 : 8);
    sync_end(m, true, "%u byte%s", bytes, sync_plural(bytes));
  } else {
    sync_end(m, false, "broken off after %u pulses", d->pulses);
  }
  enter(m, SLE_PHASE_IDLE);
}

static void end_processing(sync_monitor *m) {
  sync_replay_end_processing(m);
  m->totals.card_zeros += m->sle.was_busy;
  m->totals.unanswered += !m->sle.was_busy;
  sync_end(m, true, m->sle.was_busy ? "busy for %u pulses" : "no answer in %u pulses",
           m->sle.pulses);
  enter(m, SLE_PHASE_IDLE);
}

static void start_answer(sync_monitor *m) {
  sync_begin(m, MONITOR_RESET, m->operation.start);
  enter(m, SLE_PHASE_OUTPUT);
  // A three-wire card reads on through its memory.
  m->sle.end_pulse = m->config.chip->protocol == SYNC_THREE_WIRE ? 0 : SHORT_OUTPUT_BITS;
  m->may_be_verified = false;
}

static void start_command(sync_monitor *m) {
  const bool three_wire = m->config.chip->protocol == SYNC_THREE_WIRE;
  const uint8_t *bytes = m->operation.bytes;
  const unsigned control = three_wire ? bytes[0] & 0x3FU : bytes[0];
  const unsigned address = (three_wire ? (unsigned)bytes[0] >> 6 << 8 : 0) | bytes[1];
  const sle_command *command = three_wire ? THREE_WIRE : TWO_WIRE;
  while (command->name != NULL && command->control != control) {
    command++;
  }
  if (command->name == NULL) {
    sync_violate(m, SYNC_RULE_FRAME, "%02X is no command of this card", control);
    sync_end(m, false, "unknown command");
    enter(m, SLE_PHASE_IDLE);
  } else if (command->form >= CHANGES) {
    sync_name(m, command->name, "%s at %02X with %02X", command->name, address, bytes[2]);
    m->may_be_verified &= command->form == CHANGES;
    sync_replay_before_change(m);
    enter(m, SLE_PHASE_PROCESSING);
  } else {
    const bool is_short = command->form == READS_FOUR_BYTES;
    sync_name(m, command->name, is_short ? "%s" : "%s from %02X", command->name, address);
    enter(m, SLE_PHASE_OUTPUT);
    m->sle.leading_pulse = three_wire;
    m->sle.ninth_bits = command->form == READS_NINE_BITS;
    m->sle.end_pulse = is_short     ? SHORT_OUTPUT_BITS
                       : three_wire ? 0
                                    : 8 * (m->config.chip->address_bytes - address);
  }
}

static void take_command_bit(sync_monitor *m) {
  static const char *const roles[] = {"control", "address", "data"};
  if (m->sle.pulses < COMMAND_BITS) {
    sync_take_bit(m, MONITOR_READER, roles[m->sle.pulses / 8]);
  }
  m->sle.pulses++;
}

static void take_output_bit(sync_monitor *m) {
  sle_decoder *d = &m->sle;
  if (d->leading_pulse) {
    d->leading_pulse = false;
    return;
  }
  if (d->ninth_bits && d->pulses % 9 == 8) {
    sync_note_bit(m, MONITOR_CARD);
  } else {
    const bool in_atr = m->operation.kind == MONITOR_RESET && d->pulses < SHORT_OUTPUT_BITS;
    sync_take_bit(m, MONITOR_CARD, in_atr ? "atr" : "data");
  }
  if (++d->pulses == d->end_pulse) {
    close_operation(m);
  }
}

// What the two protocols have in common. Returns whether that was all there is to the edge.
static bool decode_shared(sync_monitor *m, sync_edge edge) {
  const bool in_output = m->sle.phase == SLE_PHASE_OUTPUT;
  if (edge == SYNC_POWER_OFF || edge == SYNC_RST_RISE) {
    if (in_output && m->pins.clk && m->ending) {
      take_output_bit(m);
    }
    close_operation(m);
    m->operation.start = m->now;
  } else if (edge == SYNC_POWER_ON) {
    m->operation.start = m->now;
  } else if (in_output && (edge == SYNC_START || edge == SYNC_STOP)) {
    sync_violate(m, SYNC_RULE_OUTPUT, "I/O changes while CLK is high and the card is sending");
  } else if (in_output && edge == SYNC_CLK_FALL) {
    take_output_bit(m);
  } else if (edge == SYNC_CLK_FALL && m->sle.phase == SLE_PHASE_IDLE) {
    sync_skip_pulse(m, !m->sle.shows_done);
  } else {
    return false;
  }
  return true;
}

// The card holds I/O low from the fall of the STOP pulse until it is done.
static void watch_two_wire_processing(sync_monitor *m, sync_edge edge) {
  sle_decoder *d = &m->sle;
  d->was_busy |= !m->pins.io && edge != SYNC_START;
  if (edge == SYNC_START || (m->pins.io && (d->was_busy || edge == SYNC_CLK_RISE))) {
    end_processing(m);
  } else {
    d->pulses += edge == SYNC_CLK_RISE;
  }
}

void sync_decode_two_wire(sync_monitor *m, sync_edge edge) {
  sle_decoder *d = &m->sle;
  if (decode_shared(m, edge)) {
    return;
  }
  if (d->phase == SLE_PHASE_PROCESSING) {
    watch_two_wire_processing(m, edge);
  }
  if (edge == SYNC_CLK_RISE && m->pins.rst) {
    enter(m, SLE_PHASE_RESET);
  } else if (edge == SYNC_RST_FALL && d->phase == SLE_PHASE_RESET) {
    start_answer(m);
  } else if (edge == SYNC_START && !m->pins.rst) {
    close_operation(m);
    sync_begin(m, MONITOR_COMMAND, m->now);
    enter(m, SLE_PHASE_ENTRY);
  } else if (edge == SYNC_STOP && d->phase == SLE_PHASE_ENTRY && d->pulses == COMMAND_BITS) {
    d->phase = SLE_PHASE_ENTERED;
  } else if (edge == SYNC_STOP && d->phase == SLE_PHASE_ENTRY) {
    if (d->pulses != 0) {
      sync_violate(m, SYNC_RULE_FRAME, "a command has %u bits, not 24", d->pulses);
    }
    close_operation(m);
  } else if (edge == SYNC_CLK_FALL && d->phase == SLE_PHASE_ENTERED) {
    start_command(m);
  } else if (edge == SYNC_CLK_FALL && d->phase == SLE_PHASE_ENTRY && !m->pulse.had_condition) {
    take_command_bit(m);
  }
}

static void end_three_wire_entry(sync_monitor *m) {
  const unsigned pulses = m->sle.pulses;
  if (pulses == 1) {
    start_answer(m);
  } else if (pulses == COMMAND_BITS) {
    start_command(m);
  } else {
    sync_violate(m, SYNC_RULE_FRAME, "a command has %u bits, not 24", pulses);
    close_operation(m);
  }
}

void sync_decode_three_wire(sync_monitor *m, sync_edge edge) {
  sle_decoder *d = &m->sle;
  if (decode_shared(m, edge)) {
    return;
  }
  if (edge == SYNC_CLK_RISE && m->pins.rst && d->phase != SLE_PHASE_ENTRY) {
    sync_begin(m, MONITOR_COMMAND, m->operation.start);
    enter(m, SLE_PHASE_ENTRY);
  } else if (edge == SYNC_CLK_FALL && d->phase == SLE_PHASE_ENTRY) {
    take_command_bit(m);
  } else if (edge == SYNC_RST_FALL && d->phase == SLE_PHASE_ENTRY) {
    end_three_wire_entry(m);
  } else if (edge == SYNC_CLK_RISE && d->phase == SLE_PHASE_PROCESSING) {
    const bool compares = (m->operation.bytes[0] & 0x3F) == 0x0D;
    if (d->pulses++ > 0 && !compares) {
      sync_check_at_least(m, SYNC_RULE_CLOCK_PERIOD, m->last_rise_ps, SLOW_PERIOD_NS);
    }
  } else if (d->phase == SLE_PHASE_PROCESSING && d->pulses > 0 &&
             (edge == SYNC_IO_EDGE || edge == SYNC_START) && !m->pins.io) {
    d->was_busy = true;  // this card tells that it is done by pulling I/O low
    end_processing(m);
    d->shows_done = true;
  }
}
