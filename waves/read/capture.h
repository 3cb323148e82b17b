// Reads a simulator's dump, or an analyser's or oscilloscope's capture, as the samples that the
// monitor takes. Memory does not grow with the capture's length.
#ifndef MEMOSIM_WAVES_READ_CAPTURE_H
#define MEMOSIM_WAVES_READ_CAPTURE_H

#include "memosim/model/iso7816/pins.h"
#include "memosim/waves/monitor/monitor.h"

enum {
  CAPTURE_TEXT_SIZE = 1000,
  CAPTURE_LIST_SIZE = 200,
  CAPTURE_LEFT_OUT_SIZE = 360,
  CAPTURE_MAX_FINDINGS = 12
};

typedef enum capture_role {
  CAPTURE_IO,
  CAPTURE_CLK,
  CAPTURE_RST,
  CAPTURE_VCC,
  CAPTURE_C4,  // these two only of a synchronous card
  CAPTURE_C8,
  CAPTURE_IO_CARD,  // each side's drive, as our own waveforms have them beside `io`
  CAPTURE_IO_READER,
  CAPTURE_ROLES,
} capture_role;

typedef enum capture_reason {
  CAPTURE_MISSING,
  CAPTURE_AS_ASKED,
  CAPTURE_BY_NAME,
  CAPTURE_BY_ACTIVITY,
  CAPTURE_ALIASED,  // a clock that was sampled too slowly to be counted, and is left out
  CAPTURE_STILL,    // a clock that never moved before the ATR, and is left out
} capture_reason;

typedef enum capture_use { CAPTURE_UNUSED, CAPTURE_OPTIONAL, CAPTURE_NEEDED } capture_use;

typedef struct capture_options {
  const char *names[CAPTURE_ROLES];  // NULL finds the channel; "none" does without it
  const capture_use *pin_uses;       // by role, for a synchronous card; else NULL
  uint64_t sample_rate_hz;           // 0 takes it from the file
  double time_unit_ps;               // likewise
  double etu_cycles, baud;           // of a capture that starts within a session; 0 finds the rate
  bool (*cancelled)(void);           // asked now and then; may be NULL
} capture_options;

typedef struct capture_choice {
  capture_reason reason;
  char name[CAPTURE_TEXT_SIZE];    // as the file has it: any bytes
  char others[CAPTURE_LIST_SIZE];  // the channels that might have been chosen instead
  bool overrules_name;   // one of those is named for the contact, but does not behave like it
  double low_v, high_v;  // in a capture of volts; otherwise both 0
  bool clipped;          // one of those two is over range
} capture_choice;

typedef enum capture_time_unit {
  CAPTURE_UNIT_STATED,  // by the file or the user
  // The others are presumed, and stand only if the traffic bears them out.
  CAPTURE_UNIT_NANOSECONDS,  // the timescale is missing, or a simulator's default of 1 s
  CAPTURE_UNIT_SECONDS,
  CAPTURE_UNIT_SAMPLES,
} capture_time_unit;

// A broken rule that the monitor's samples do not show. It stands for all of its kind.
typedef struct capture_finding {
  const char *rule, *unit;
  monitor_side side;
  uint64_t time_ps;
  double measured, limit;
  char text[MONITOR_TEXT_SIZE];
} capture_finding;

typedef struct capture_facts {
  const char *format;  // "VCD", "FST", "sigrok", "CSV", "Saleae" or "DSView"
  capture_choice choices[CAPTURE_ROLES];
  monitor_config config;
  bool sample_period_guessed;  // from the grid on which the edges lie
  bool taken_as_exact;  // that grid is too coarse for samples, and the traffic is faultless on it
  capture_time_unit time_unit;
  double odd_ts_etu_cycles;  // the first TS's etu, if it is far from 372 cycles of CLK; else 0
  bool rate_found;           // config has a joined etu that nobody asked for
  double time_shift_s;       // added to the file's times, which start below 0

  // Known once it has been played.
  uint64_t duration_ps;
  uint64_t cycles;
  uint64_t clock_stops;
  uint64_t spikes;    // left out of the samples
  uint64_t cut_line;  // the last one, which is not whole and was left out; or 0
  char
      left_out[CAPTURE_LEFT_OUT_SIZE];  // what the file has that cannot be read, and was not needed
  capture_finding findings[CAPTURE_MAX_FINDINGS];
  size_t finding_count;
} capture_facts;

// Starts with the file's name, and the line if there is one.
typedef struct capture_error {
  char text[CAPTURE_TEXT_SIZE];
} capture_error;

typedef struct capture capture;

// Reads as far as it takes to choose the channels. "-" is standard input. NULL on error.
// `path` and `error` must last until it is closed.
capture *capture_open(const char *path, const capture_options *options, capture_error *error);
void capture_close(capture *c);

const capture_facts *capture_get_facts(const capture *c);

// Gives a sample for each change of a contact, and each time CLK starts, stops or changes pace.
bool capture_play(capture *c, void (*on_sample)(void *self, const ms_sample *sample), void *self);

// For a synchronous card. Without a channel, Vcc and C4 read high and the others low. `cycle` is
// the number of the next rise of CLK. The last call repeats the levels at the file's end.
typedef void capture_pin_taker(void *self, const ms_pins *pins, uint64_t cycle);
bool capture_play_pins(capture *c, capture_pin_taker *take, void *self);

const char *capture_role_name(capture_role role);  // "io", "clk", ...

#endif
