// sigrok's session file: a zip of a `metadata` text and numbered members of raw samples.
#ifndef MEMOSIM_WAVES_READ_FORMATS_SIGROK_H
#define MEMOSIM_WAVES_READ_FORMATS_SIGROK_H

#include "memosim/waves/read/formats/archive.h"

enum { SIGROK_MAX_UNIT_BYTES = 8, SIGROK_MAX_PREFIX_BYTES = 63 };

typedef struct sigrok_layout {
  char prefix[SIGROK_MAX_PREFIX_BYTES + 1];  // of the sample members' names
  size_t unit_bytes;                         // a sample's; bit n is channel n
} sigrok_layout;

// Lists the channels, and sets the sample period and the layout, with which s->state must start.
bool sigrok_read_metadata(source *s, zip_t *zip);

// Turns raw samples into a scan's calls.
typedef struct sigrok_samples {
  const source *source;
  scan *pass;
  size_t unit_bytes;
  uint64_t count;  // so far
  uint8_t last[SIGROK_MAX_UNIT_BYTES];
} sigrok_samples;

// `bytes` holds whole samples. The unit_bytes before it are overwritten.
void sigrok_take_samples(sigrok_samples *samples, uint8_t *bytes, size_t size);
uint64_t sigrok_time_ps(const sigrok_samples *samples, uint64_t index);

#endif
