// The limits of ISO 7816-3 that logic levels do not show: voltages, edges, and CLK's duty cycle.
#ifndef MEMOSIM_WAVES_READ_ELECTRICAL_H
#define MEMOSIM_WAVES_READ_ELECTRICAL_H

#include "memosim/waves/read/capture.h"

enum { ELECTRICAL_CONTACTS = CAPTURE_VCC + 1, ELECTRICAL_MARKS = 4 };

// One contact's passage from level to level.
typedef struct trace_state {
  bool analog, high, has_fallen;
  double marks_v[ELECTRICAL_MARKS];     // 10, 30, 70 and 90 % of the swing
  double crossed_ps[ELECTRICAL_MARKS];  // when it last passed each
  double gap_ps[ELECTRICAL_MARKS];      // between the two samples around that
  double last_v, smooth_v, smoothing;
  double best_v, best_high_v;  // the present level at its best, and the high one before a pulse
  double rose_ps, fell_ps;
  double fall_ps;  // how long the last falling edge took
  bool rising, falling;
} trace_state;

typedef struct electrical {
  capture_facts *facts;
  double sample_ps, clock_period_ps;
  double last_ps;
  bool begun;
  double least_vcc_v, most_vcc_v;  // as far as the other contacts show it
  trace_state traces[ELECTRICAL_CONTACTS];
} electrical;

// False if no contact was captured as volts.
bool electrical_start(electrical *e, capture_facts *facts, double clock_period_ps);

// `volts` is by role. `active` is whether RST and Vcc are high.
void electrical_take(electrical *e, uint64_t time_ps, const double *volts, bool active);

// Of a clock that was high for the share `duty` of many periods from time_ps on.
void electrical_judge_duty(capture_facts *facts, uint64_t time_ps, double period_ps, double duty);

#endif
