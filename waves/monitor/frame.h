// The character layer: the limits in force, and the character under way.
#ifndef MEMOSIM_WAVES_MONITOR_FRAME_H
#define MEMOSIM_WAVES_MONITOR_FRAME_H

#include "memosim/waves/monitor/monitor.h"

enum {
  // The marks of a character, in order of time: each bit's start and samples, then these.
  MARKS_PER_BIT = 1 + MONITOR_SAMPLES_PER_BIT,
  MARK_BITS_END = MONITOR_BITS * MARKS_PER_BIT,
  MARK_WINDOW_START,
  MARK_WINDOW_END,
  MARK_COUNT,
  MARK_START_BIT_READ = 2,
  MARK_PARITY_READ = MARK_BITS_END - 2,
  // How far a Memo's input synchroniser may move the datasheet's instants, at 372 cycles an etu.
  SYNCHRONISER_CYCLES = 4,
};

// Among a frame's levels, those from which the bits are read: the middle sample of each.
#define MARKS_READ 0x4444444444ULL

typedef struct point {
  uint64_t tick;
  monitor_instant at;
} point;

typedef struct limit {
  double cycles;
  monitor_source source;
} limit;

typedef struct range {
  double min, max;
} range;

// The shape of one side's characters. Offsets count from the start edge.
typedef struct shape {
  uint64_t mark_ticks[MARK_COUNT];
  uint64_t listen_ticks;        // from here on, a falling edge starts the next character
  uint64_t last_refusal_ticks;  // a later one is taken for a start bit that is too early
  double bit_start_cycles[MONITOR_BITS + 1];
  double tolerance_cycles;
  range refusal_start_cycles, refusal_width_cycles;  // for the other side's pulse
  monitor_source edge_source, refusal_source;
} shape;

typedef struct timing {
  double etu_cycles;
  double cycle_ticks;     // 0 until a TS has given it
  double relative_error;  // of cycle_ticks
  bool rapid;
  bool refusals;  // false in T=1
  shape of_reader, of_card;
} timing;

typedef struct worst_edge {
  double excess_cycles;  // beyond the tolerance and the allowance; 0 if every edge is in place
  double error_cycles;
  unsigned bit;
  monitor_instant at;
} worst_edge;

// The character under way.
typedef struct frame {
  bool open;
  monitor_side side;
  bool out_of_turn;
  point start;
  unsigned next_mark;
  // Bit n is the level at mark n. Marks still to come repeat the last one.
  uint64_t line_levels;
  uint64_t sender_levels;  // of its own drive, where that is known; else of the line
  worst_edge sender_edge, line_edge;
  bool unsure;  // an edge lies where the datasheet does not say what a Memo makes of it
  bool window_low, window_high;
  bool pulse_seen, pulse_over;
  point pulse_start, pulse_end;
  monitor_character character;  // its instants and `bits` are filled in only for a listener
} frame;

// Whether all three samples of the start bit are high.
static inline bool monitor_start_is_false(const frame *f) {
  return (f->sender_levels & 0xE) == 0xE;
}

static inline bool monitor_bit_in(uint64_t levels, unsigned bit) {
  return (levels >> (bit * MARKS_PER_BIT + MARK_START_BIT_READ) & 1) != 0;
}

// timing.c
monitor_memo monitor_memo_in_force(const monitor_config *config);
void monitor_timing_set(monitor *m, double etu_cycles, bool rapid, bool refusals);
double monitor_cycles(const monitor *m, uint64_t from_tick, uint64_t to_tick);
double monitor_etu_ps(const monitor *m);
// How wrong a measured duration may be.
double monitor_slack_cycles(const monitor *m, double measured_cycles);
// The card is a Memo and every cycle of both drives is known.
bool monitor_exact_memo(const monitor *m);
// The card is a Memo, and our rulings or a profile say what its datasheet does not.
bool monitor_has_rulings(const monitor *m);
limit monitor_least_gap(const monitor *m, monitor_side side);
double monitor_ruled_gap_cycles(const monitor *m, monitor_side side);  // 0 if there is none
double monitor_waiting_cycles(const monitor *m);

// frame.c
void monitor_frame_levels(monitor *m, bool line, bool card);  // from `now` on
void monitor_frame_pass(monitor *m);                          // from `now` to `next`
void monitor_frame_break_off(monitor *m);
bool monitor_frame_parity_holds(const monitor *m);

// judge.c
void monitor_judge_character(monitor *m, point end);
void monitor_judge_glitch(monitor *m);

#endif
