// Reads a VCD, FST or sigrok capture as the samples that the monitor takes.
// Memory does not grow with the capture's length.
#ifndef MEMOSIM_WAVES_READ_CAPTURE_H
#define MEMOSIM_WAVES_READ_CAPTURE_H

#include "memosim/waves/monitor/monitor.h"

enum { CAPTURE_TEXT_SIZE = 1000 };

typedef enum capture_role {
  CAPTURE_IO,
  CAPTURE_CLK,
  CAPTURE_RST,
  CAPTURE_VCC,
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

typedef struct capture_options {
  const char *names[CAPTURE_ROLES];  // NULL finds the channel; "none" does without it
  uint64_t sample_rate_hz;           // 0 takes it from the file
  bool joined;  // it starts after the ATR, so what looks like TS says nothing about the clock
  bool (*cancelled)(void);  // asked now and then; may be NULL
} capture_options;

typedef struct capture_choice {
  capture_reason reason;
  char name[CAPTURE_TEXT_SIZE];  // as the file has it: any bytes
} capture_choice;

typedef struct capture_facts {
  const char *format;  // "VCD", "FST" or "sigrok"
  capture_choice choices[CAPTURE_ROLES];
  monitor_config config;
  bool sample_period_guessed;  // from the grid on which the edges lie
  bool timescale_replaced;     // it was missing, or a simulator's default of 1 s: taken as 1 ns
  double odd_ts_etu_cycles;    // the first TS's etu, if it is far from 372 cycles of CLK; else 0

  // Known once it has been played.
  uint64_t duration_ps;
  uint64_t cycles;
  uint64_t clock_stops;
  uint64_t spikes;  // left out of the samples
} capture_facts;

// Starts with the file's name, and the line if there is one.
typedef struct capture_error {
  char text[CAPTURE_TEXT_SIZE];
} capture_error;

typedef struct capture capture;

// Reads as far as the first ATR, to choose the channels. "-" is standard input. NULL on error.
// `path` and `error` must last until it is closed.
capture *capture_open(const char *path, const capture_options *options, capture_error *error);
void capture_close(capture *c);

const capture_facts *capture_get_facts(const capture *c);

// Gives a sample for each change of a contact, and each time CLK starts, stops or changes pace.
bool capture_play(capture *c, void (*on_sample)(void *self, const ms_sample *sample), void *self);

const char *capture_role_name(capture_role role);  // "io", "clk", ...

#endif
