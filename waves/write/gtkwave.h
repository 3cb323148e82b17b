// A GTKWave save file that opens a wave file with its signals arranged.
#ifndef MEMOSIM_WAVES_WRITE_GTKWAVE_H
#define MEMOSIM_WAVES_WRITE_GTKWAVE_H

#include "memosim/waves/write/writer.h"

#define WAVE_VIEW_MARK "[*] memosim view"  // how the file starts

typedef struct wave_view {
  const char *wave_path;  // absolute
  const char *save_path;  // absolute; GTKWave follows the pair if both are moved
  uint64_t from_ps;       // the stretch that fills the window
  uint64_t to_ps;
  bool has_marker;
  uint64_t marker_ps;
} wave_view;

// The wires come first, then a group for each scope. Scopes within scopes start folded.
// The caller checks the stream for errors.
void wave_write_gtkwave(const wave_writer *writer, const wave_view *view, FILE *out);

#endif
