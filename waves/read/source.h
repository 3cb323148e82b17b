// What the file formats have in common: named one-bit channels, and scans over their levels.
#ifndef MEMOSIM_WAVES_READ_SOURCE_H
#define MEMOSIM_WAVES_READ_SOURCE_H

#include "memosim/waves/read/capture.h"
#include "memosim/waves/read/units.h"

enum { SCAN_MAX_CHANNELS = 64, SOURCE_MAX_NAME_BYTES = 900 };
#define SOURCE_MAX_TIME_PS (1ULL << 62)  // 53 days
#define NO_CHANNEL SIZE_MAX

typedef struct channel {
  char *path;  // scopes and name, joined by dots
  size_t name_at;
  unsigned depth;
  size_t signal;  // shared by aliases, and by the bits of a vector
  unsigned bit;   // from the right
  bool in_vector;
  double low_v, high_v;  // its two levels, if it was captured as volts; otherwise both 0
  bool clipped;
} channel;

// One pass over a file. Bit n of each mask stands for channels[n].
typedef struct scan {
  size_t channels[SCAN_MAX_CHANNELS];  // or NO_CHANNEL
  size_t count;
  uint64_t watched;    // whose changes matter; the callbacks may clear bits
  uint64_t clock;      // at most one bit, not watched: only its rising edges are reported
  uint64_t pulled_up;  // z reads as 1 on these, and as 0 on the others
  bool surveys;  // no channel is known to matter yet, so a level that cannot be read is only an x
  // First with the starting levels. A channel that is x is `unknown`, and keeps its last level.
  void (*on_levels)(struct scan *s, uint64_t time_ps, uint64_t levels, uint64_t unknown);
  // A run of edges, before any levels of the same time.
  void (*on_clock)(struct scan *s, uint64_t edges, uint64_t first_ps, uint64_t last_ps);
  // May be NULL. Each sample of a capture of volts, by slot, after the calls above.
  void (*on_volts)(struct scan *s, uint64_t time_ps, const double *volts);
  bool done;        // set by a callback to end the scan early
  uint64_t end_ps;  // set by a scan that reaches the end
} scan;

// Turns a file's list of levels into a scan's calls. Start it zeroed.
typedef struct scan_feed {
  bool begun;
  uint64_t levels, unknown;
} scan_feed;

static inline void scan_feed_levels(scan_feed *f, scan *pass, uint64_t time_ps, uint64_t levels,
                                    uint64_t unknown) {
  const scan_feed before = *f;
  *f = (scan_feed){true, levels, unknown};
  if (before.begun && (levels & ~before.levels & pass->clock) != 0) {
    pass->on_clock(pass, 1, time_ps, time_ps);
  }
  if (!before.begun ||
      (((levels ^ before.levels) | (unknown ^ before.unknown)) & pass->watched) != 0) {
    pass->on_levels(pass, time_ps, levels, unknown);
  }
}

// The changes whose times, written in decimals, have one order of magnitude.
typedef struct time_decade {
  uint64_t changes, first_line;
  int finest_power;  // of ten, in picoseconds: each of the times is a multiple of it
} time_decade;

enum { SOURCE_TIME_DECADES = 20 };

typedef struct source source;

typedef struct source_format {
  const char *name;
  size_t state_size;        // `open` finds so many zero bytes at `state`
  bool (*open)(source *s);  // `close` follows even if it fails
  bool (*scan)(source *s, scan *pass);
  void (*close)(source *s);  // of what the state owns; may be NULL
} source_format;

struct source {
  const char *path;
  int fd;                                 // can seek, or is a folder
  double asked_period_ps, asked_unit_ps;  // by the user; or 0
  bool (*cancelled)(void);
  capture_error *error;
  const source_format *format;
  void *state;

  channel *channels;
  size_t channel_count, channel_capacity;
  double sample_period_ps;  // 0 if the file does not say
  uint64_t time_unit_ps;    // of a file that counts time rather than samples; at least 1
  capture_time_unit time_unit;
  double time_shift_s;
  uint64_t cut_line;
  char left_out[CAPTURE_LEFT_OUT_SIZE];
  time_decade decades[SOURCE_TIME_DECADES];
};

extern const source_format source_vcd, source_fst, source_sigrok, source_csv, source_saleae,
    source_dsview;

// By the content. NULL, with an error that names it, for one that cannot be read.
const source_format *source_find_format(source *s);

// source_close follows even if it fails.
bool source_open(source *s, const char *path, const capture_options *options, capture_error *error);
// Adds what the file says of itself, and what the scans so far have left out.
void source_describe(const source *s, capture_facts *facts);
void source_close(source *s);

// These return false. `line` may be 0.
bool source_fail(source *s, uint64_t line, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool source_out_of_memory(source *s);
// `subject` would last `time_ps` if the file's unit of time were right.
bool source_doubt_time(source *s, const char *subject, double time_ps);

// Notes a part of the file that is passed over, for the verdict to name. Returns true.
bool source_leave_out(source *s, const char *format, ...) __attribute__((format(printf, 2, 3)));

// False, with an error, if the user has cancelled.
bool source_may_go_on(source *s);

typedef struct buffer {
  void *bytes;
  size_t size;
} buffer;

// Grows it to `size` or more, and keeps its contents.
bool source_reserve(source *s, buffer *b, size_t size);

// Takes a copy of `path`.
bool source_add_channel(source *s, const char *path, channel added);
// For an instrument's channels, which have no scopes. A second "Probe" becomes "Probe#2".
bool source_add_column(source *s, const char *name, size_t signal);
// For a channel that turns out to have no samples.
void source_drop_channel(source *s, size_t index);

#endif
