// The monitor's state, and its lowest layer: samples, time, power and the clock. frame.h makes
// characters of the edges, link.h follows the protocol, and report.h has the rules.
//
// The protocol is timed in ticks: clock cycles, or picoseconds if there is no CLK to count.
#ifndef MEMOSIM_WAVES_MONITOR_STATE_H
#define MEMOSIM_WAVES_MONITOR_STATE_H

#include "memosim/waves/monitor/link.h"
#include "memosim/waves/monitor/ts.h"

enum {
  LOOKAHEAD_SAMPLES = 96,  // a header and its procedure byte, with every edge that they can have
  MUTE_ACTIVATIONS = 2,    // of the three voltage classes
};

typedef struct lookahead {
  ms_sample samples[4 * LOOKAHEAD_SAMPLES];  // the spare room makes moving them rare
  size_t first, count;                       // the first is the one being taken
  bool io_before;
} lookahead;

typedef struct power {
  bool vcc, rst;
  bool cold;
  bool reset_start_seen;
  point reset_start;
  point changed;       // when Vcc or RST last did
  point clock_change;  // likewise, or when CLK last started or stopped
  bool falling;        // Vcc has fallen, and RST and CLK have not both been at rest since
  bool reported;       // something about the present levels
  bool activation;     // the last reset was cold, or the capture's first
} power;

typedef struct clock_stop {
  point stopped, restarted;
  bool under_way, just_over;
  bool after_traffic;
  double rest_cycles;  // of I/O before it
} clock_stop;

struct monitor {
  monitor_config config;
  monitor_memo memo;  // our rulings, the profile, or the most that the datasheet allows
  monitor_listener listener;
  bool narrates;  // the listener wants more than violations
  monitor_totals totals;
  lookahead lookahead;
  bool started;
  ms_sample sample;  // the latest; its I/O levels count once a tick has passed
  ts_match ts;
  monitor_instant sample_fell;  // when I/O last did, seen by the card or not
  point now, next;              // of that sample, and of the one being taken
  bool line, card;              // the levels that have counted
  point last_fall, last_rise;
  unsigned unseen_falls;  // since the last tick
  power power;
  timing timing;
  frame frame;
  link link;
  clock_stop stop;
  double longest_atr_delay_cycles, longest_wait_cycles;  // that the card has ended by answering
  deferred_finding mute[MUTE_ACTIVATIONS];
  size_t mute_count;
  held_byte held[T0_MAX_DATA_BYTES];
};

static inline const shape *monitor_shape(const monitor *m, monitor_side side) {
  return side == MONITOR_CARD ? &m->timing.of_card : &m->timing.of_reader;
}

static inline uint64_t monitor_tick_of(const monitor *m, const ms_sample *sample) {
  return m->config.no_clk ? sample->time_ps : sample->cycle;
}

// monitor.c takes samples and keeps time
void monitor_take(monitor *m, const ms_sample *sample, ts_match ts);
point monitor_point_at(const monitor *m, uint64_t tick);  // between `now` and `next`

// ts_finder.c looks ahead for TS
void monitor_lookahead_push(monitor *m, const ms_sample *sample);
void monitor_lookahead_drain(monitor *m);
// At a falling edge between characters. False if that edge cannot be decoded.
bool monitor_ts_admit(monitor *m);

// pace.c looks ahead for the rate, at a falling edge between characters
bool monitor_pace_join(monitor *m);  // whether a command starts here
void monitor_pace_follow(monitor *m);
void monitor_pace_surplus(monitor *m);

// clock.c watches CLK's frequency and stops
void monitor_clock_change(monitor *m);
void monitor_clock_judge(monitor *m);  // at a start bit

// power.c watches Vcc and RST
void monitor_power_start(monitor *m);
void monitor_power_pass(monitor *m);  // from `now` to `next`, while off or in reset
void monitor_power_change(monitor *m, bool clock_changed);
void monitor_power_infer_reset(monitor *m);
void monitor_power_io_rises(monitor *m);

#endif
