// The monitor's state, and what its decoders share.
#ifndef MEMOSIM_WAVES_SYNC_STATE_H
#define MEMOSIM_WAVES_SYNC_STATE_H

#include "memosim/model/sync/edge.h"
#include "memosim/waves/sync/monitor.h"

typedef enum sync_rule {
  SYNC_RULE_CLOCK_HIGH,
  SYNC_RULE_CLOCK_LOW,
  SYNC_RULE_CLOCK_PERIOD,
  SYNC_RULE_DATA_SETUP,
  SYNC_RULE_START_SETUP,
  SYNC_RULE_START_HOLD,
  SYNC_RULE_STOP_SETUP,
  SYNC_RULE_BUS_FREE,
  SYNC_RULE_PROGRAMMING,
  SYNC_RULE_FRAME,
  SYNC_RULE_OUTPUT,
  SYNC_RULE_BUSY,
  SYNC_RULES
} sync_rule;

// A reset or a command, as far as it has come.
typedef struct sync_operation {
  bool open;
  monitor_kind kind;
  monitor_instant start, byte_start;
  const char *name;
  char text[MONITOR_TEXT_SIZE / 2];
  monitor_side side;  // of its last byte
  uint8_t bytes[MONITOR_MAX_BYTES], simulated[MONITOR_MAX_BYTES];
  size_t length;
  unsigned bits;  // of the byte after those
  bool differs;
  monitor_instant differs_at;
  bool differs_as_high;  // the captured level there
} sync_operation;

// The levels as CLK last rose. They count once it falls with no START or STOP in between.
typedef struct sync_pulse {
  ms_pins pins;
  bool model_io;
  bool had_condition;
  monitor_instant low_start, rise;
} sync_pulse;

typedef enum sle_phase {
  SLE_PHASE_IDLE,
  SLE_PHASE_RESET,
  SLE_PHASE_ENTRY,
  SLE_PHASE_ENTERED,
  SLE_PHASE_OUTPUT,
  SLE_PHASE_PROCESSING
} sle_phase;

typedef struct sle_decoder {
  sle_phase phase;
  unsigned pulses;     // of this phase
  unsigned end_pulse;  // of an output; 0 if it has no end
  bool leading_pulse, ninth_bits;
  bool was_busy;
  bool shows_done;  // a three-wire card holds I/O low until the next command
} sle_decoder;

typedef struct i2c_decoder {
  bool in_frame, reading, selected, ignoring, foreign;
  unsigned pulses, bytes;  // of this byte, and since the START
  unsigned address;
  bool has_address;
  uint64_t start_ps, stop_ps;
} i2c_decoder;

typedef struct serial_decoder {
  bool has_address;
  unsigned address;
  monitor_instant reset_start;
  bool rst_pulse, armed;
  bool just_written;
  bool unissued, presenting;
  bool authenticating;
  unsigned pulses;  // of a read or an authentication
} serial_decoder;

struct sync_monitor {
  sync_monitor_config config;
  monitor_listener listener;
  sync_totals totals;
  bool started, ending;
  ms_pins pins;
  monitor_instant now, last_fall, last_io_edge;
  monitor_instant last_event_end;
  uint64_t last_rise_ps;  // before the one in `pulse`
  bool has_risen, has_fallen, in_pulse;
  sync_pulse pulse;
  sync_operation operation;
  unsigned broken_rules;   // a bit each; a rule is reported once an operation
  uint64_t idle_since_ps;  // the last moment at which an I2C write may have begun
  bool may_be_verified;    // the capture began in a session, and has not shown otherwise
  bool model_is_deaf;
  sle_decoder sle;
  i2c_decoder i2c;
  serial_decoder serial;
};

typedef void sync_decoder(sync_monitor *m, sync_edge edge);
sync_decoder sync_decode_two_wire, sync_decode_three_wire, sync_decode_i2c, sync_decode_zoned,
    sync_decode_counter;

static inline const char *sync_plural(unsigned count) {
  return count == 1 ? "" : "s";
}

// operation.c
void sync_emit(sync_monitor *m, monitor_event event);
void sync_begin(sync_monitor *m, monitor_kind kind, monitor_instant start);
void sync_name(sync_monitor *m, const char *name, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
// Adds the last pulse's bit to the operation's bytes. `role` names its byte.
void sync_take_bit(sync_monitor *m, monitor_side side, const char *role);
// For a bit that belongs to no byte.
void sync_note_bit(sync_monitor *m, monitor_side side);
// For a pulse outside any operation. `idle_level` is where the card then leaves I/O.
void sync_skip_pulse(sync_monitor *m, bool idle_level);
// `outcome` follows the text after a comma, unless it is empty. It does nothing if none is open.
void sync_end(sync_monitor *m, bool whole, const char *outcome, ...)
    __attribute__((format(printf, 3, 4)));

// timing.c
void sync_check_clock(sync_monitor *m, sync_edge edge);
void sync_check_at_least(sync_monitor *m, sync_rule rule, uint64_t since_ps, uint64_t limit_ns);
void sync_violate(sync_monitor *m, sync_rule rule, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// replay.c; each does nothing without a model.
void sync_replay_edge(sync_monitor *m, const ms_pins *before);
bool sync_replay_compare(sync_monitor *m, monitor_side side);  // returns the simulated line
void sync_replay_report(sync_monitor *m);
void sync_replay_end_processing(sync_monitor *m);
void sync_replay_before_change(sync_monitor *m);

#endif
