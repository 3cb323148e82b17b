#include "memosim/waves/write/gtkwave.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

// GTKWave's trace flags and colours.
enum {
  HEX = 0x2,
  BINARY = 0x8,
  RIGHT_JUSTIFY = 0x20,
  DECIMAL = 0x4,
  COMMENT = 0x200,
  FOLDED = 0x400000,
  GROUP_BEGIN = 0x800000,
  GROUP_END = 0x1000000,
  HIDDEN = 0x1000,
};
enum { NORMAL, RED, ORANGE, YELLOW, GREEN, BLUE, INDIGO, VIOLET };

enum { WINDOW_WIDTH = 1500, WINDOW_HEIGHT = 900, NAMES_WIDTH = 330, FRAME_WIDTH = 100 };
enum { PS_PER_NS = 1000 };

static const struct {
  const char *path_start;
  int colour;
} colours[] = {
    {"io_card", ORANGE},        {"io_reader", YELLOW}, {"lockstep.mismatch", RED},
    {"decoded.violation", RED}, {"decoded.", YELLOW},  {"strobes.", VIOLET},
};

static int colour_of(const char *path) {
  for (size_t i = 0; i < sizeof colours / sizeof *colours; i++) {
    if (strncmp(path, colours[i].path_start, strlen(colours[i].path_start)) == 0) {
      return colours[i].colour;
    }
  }
  return NORMAL;
}

static int scope_length(const char *path) {
  const char *dot = strrchr(path, '.');
  return dot == NULL ? 0 : (int)(dot - path);
}

static bool same_scope(const char *a, const char *b) {
  return scope_length(a) == scope_length(b) && strncmp(a, b, (size_t)scope_length(a)) == 0;
}

static void write_signal(const char *path, unsigned bits, FILE *out) {
  const bool counts = strstr(path, "cycle") != NULL || strstr(path, "count") != NULL;
  const int radix = bits == 1 ? BINARY : counts ? DECIMAL : HEX;
  fprintf(out, "@%x\n[color] %d\n" WAVE_TOP_SCOPE ".%s", radix | RIGHT_JUSTIFY, colour_of(path),
          path);
  if (bits > 1) {
    fprintf(out, "[%u:0]", bits - 1);
  }
  fputc('\n', out);
}

// Writes the signals that share a scope with `first`, which is the first of them.
static void write_group(const wave_writer *writer, wave_id first, FILE *out) {
  const char *scope = wave_signal_path(writer, first);
  const int length = scope_length(scope);
  const bool folded = memchr(scope, '.', (size_t)length) != NULL;
  if (length > 0) {
    fprintf(out, "@%x\n-%.*s\n", COMMENT | GROUP_BEGIN | (folded ? FOLDED : 0), length, scope);
  }
  for (wave_id id = first; id < wave_signal_count(writer); id++) {
    if (same_scope(scope, wave_signal_path(writer, id))) {
      write_signal(wave_signal_path(writer, id), wave_signal_bits(writer, id), out);
    }
  }
  if (length > 0) {
    fprintf(out, "@%x\n-%.*s\n", COMMENT | GROUP_END | (folded ? FOLDED | HIDDEN : 0), length,
            scope);
  }
}

static void write_path(const char *key, const char *path, FILE *out) {
  if (strpbrk(path, "\r\n") == NULL) {  // the format has no escapes
    fprintf(out, "[%s] \"%s\"\n", key, path);
  }
}

void wave_write_gtkwave(const wave_writer *writer, const wave_view *view, FILE *out) {
  fputs(WAVE_VIEW_MARK " 1\n", out);
  write_path("dumpfile", view->wave_path, out);
  write_path("savefile", view->save_path, out);
  // At zoom z, GTKWave shows 2^-z time units in 200 pixels.
  const double span_ns = (double)(view->to_ps - view->from_ps) / PS_PER_NS + 1;
  const double zoom = -log2(span_ns * 200 / (WINDOW_WIDTH - NAMES_WIDTH - FRAME_WIDTH));
  fprintf(out, "[timestart] %" PRIu64 "\n[size] %d %d\n*%f %" PRId64 "\n",
          view->from_ps / PS_PER_NS, WINDOW_WIDTH, WINDOW_HEIGHT, zoom < 0 ? zoom : 0,
          view->has_marker ? (int64_t)(view->marker_ps / PS_PER_NS) : -1);
  fprintf(out, "[signals_width] %d\n[sst_expanded] 0\n", NAMES_WIDTH);
  for (wave_id id = 0; id < wave_signal_count(writer); id++) {
    wave_id first = 0;
    while (!same_scope(wave_signal_path(writer, first), wave_signal_path(writer, id))) {
      first++;
    }
    if (first == id) {
      write_group(writer, id, out);
    }
  }
}
