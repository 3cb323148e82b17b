// Logic 2's binary export: for each channel a file that lists the times of its changes. From
// version 1 on they come in chunks, with gaps between.
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memosim/waves/read/source.h"

enum {
  BUFFER_BYTES = 1 << 13,
  NAME_BYTES = 24,
  LATEST_VERSION = 1,
  CHANGES_BETWEEN_LOOKS = 1 << 16
};

typedef enum next_change { CHUNK_BEGINS, LEVEL_TURNS, CHUNK_ENDS, FILE_ENDS } next_change;

typedef struct track {
  int fd;
  char name[NAME_BYTES];  // within a folder; else empty
  uint8_t bytes[BUFFER_BYTES];
  size_t at, filled;
  off_t offset;
  bool failed;

  uint32_t version;
  uint64_t chunks_left, turns_left;
  bool first_level;
  double rate_hz, end_s;
  next_change next;
  double next_s;
} track;

typedef struct track_set {
  size_t count;
  track *tracks[SCAN_MAX_CHANNELS];
} track_set;

static bool fail(source *s, track *t, const char *cause) {
  if (!t->failed) {
    source_fail(s, 0, "%s%s%s", t->name, t->name[0] == '\0' ? "" : ": ", cause);
  }
  t->failed = true;
  return false;
}

// Of four or eight bytes.
static uint64_t take_number(source *s, track *t, size_t size) {
  if (t->filled - t->at < size) {
    t->offset += (off_t)t->at;
    const ssize_t got = pread(t->fd, t->bytes, sizeof t->bytes, t->offset);
    t->at = 0;
    t->filled = got < 0 ? 0 : (size_t)got;
    if (t->filled < size) {
      return fail(s, t, got < 0 ? strerror(errno) : "the export is cut off");
    }
  }
  uint64_t value = 0;
  memcpy(&value, t->bytes + t->at, size);
  t->at += size;
  return le64toh(value);
}

static double take_real(source *s, track *t) {
  const uint64_t bits = take_number(s, t, sizeof(double));
  double value = 0;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static bool expect(source *s, track *t, next_change next, double seconds) {
  if (!(fabs(seconds) < 0.5e-12 * (double)SOURCE_MAX_TIME_PS)) {
    return fail(s, t, "a time is not within 26 days of 0");
  }
  if (seconds < t->next_s) {
    return fail(s, t, "time goes back");
  }
  t->next = next;
  t->next_s = seconds;
  return !t->failed;
}

static bool start_chunk(source *s, track *t) {
  if (t->chunks_left == 0) {
    t->next = FILE_ENDS;
    return !t->failed;
  }
  t->chunks_left--;
  t->first_level = take_number(s, t, sizeof(uint32_t)) != 0;
  t->rate_hz = t->version == 0 ? 0 : take_real(s, t);
  const double begin_s = take_real(s, t);
  t->end_s = take_real(s, t);
  t->turns_left = take_number(s, t, sizeof(uint64_t));
  return expect(s, t, CHUNK_BEGINS, begin_s);
}

static bool rewind_track(source *s, track *t) {
  t->at = t->filled = 0;
  t->offset = 0;
  t->failed = false;
  t->next_s = -INFINITY;
  const uint64_t mark = htole64(take_number(s, t, sizeof mark));
  t->version = (uint32_t)take_number(s, t, sizeof(uint32_t));
  const uint64_t type = take_number(s, t, sizeof(uint32_t));
  if (memcmp(&mark, "<SALEAE>", sizeof mark) != 0) {
    return fail(s, t, "this is no binary export of Logic 2");
  }
  if (type != 0) {
    return fail(s, t, "this is no digital channel of Logic 2; export analog ones as CSV");
  }
  if (t->version > LATEST_VERSION) {
    return fail(s, t, "this is a later version of Logic 2's binary export: export it as CSV");
  }
  t->chunks_left = t->version == 0 ? 1 : take_number(s, t, sizeof(uint64_t));
  return start_chunk(s, t);
}

// A damaged channel refuses the export only if it is used.
static bool excuse(source *s, track *t) {
  s->error->text[0] = '\0';
  t->next = FILE_ENDS;
  return source_leave_out(s, "%s, which is damaged or of a later version", t->name);
}

// Takes `fd` over.
static bool add_track(source *s, int fd, const char *file_name, const char *channel_name) {
  track_set *e = s->state;
  track *t = calloc(1, sizeof *t);
  if (t == NULL) {
    close(fd);
    return source_out_of_memory(s);
  }
  e->tracks[e->count++] = t;
  t->fd = fd;
  (void)snprintf(t->name, sizeof t->name, "%s", file_name);
  if (!rewind_track(s, t)) {
    return file_name[0] != '\0' && excuse(s, t);
  }
  if (t->next != FILE_ENDS) {
    s->time_shift_s = fmax(s->time_shift_s, -t->next_s);
  }
  if (t->rate_hz >= 1) {
    s->sample_period_ps = fmax(s->sample_period_ps, (double)MS_PS_PER_SECOND / t->rate_hz);
  }
  return source_add_channel(s, channel_name, (channel){.signal = e->count - 1});
}

static bool open_export(source *s) {
  struct stat status;
  s->time_unit_ps = 1;
  if (fstat(s->fd, &status) != 0 || !S_ISDIR(status.st_mode)) {
    const char *number = strrchr(s->path, '_');  // it also answers to that of digital_N.bin
    char name[NAME_BYTES] = "";
    return add_track(s, dup(s->fd), "", "digital") &&
           (number == NULL || sscanf(number, "_%2[0-9].bin", name) != 1 ||
            source_add_column(s, name, 0));
  }
  for (unsigned number = 0; number < SCAN_MAX_CHANNELS; number++) {
    char file_name[NAME_BYTES];
    char channel_name[NAME_BYTES];
    (void)snprintf(file_name, sizeof file_name, "digital_%u.bin", number);
    (void)snprintf(channel_name, sizeof channel_name, "%u", number);
    const int fd = openat(s->fd, file_name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0 && errno != ENOENT) {
      return source_fail(s, 0, "%s: %s", file_name, strerror(errno));
    }
    if (fd >= 0 && !add_track(s, fd, file_name, channel_name)) {
      return false;
    }
  }
  return s->channel_count > 0 || s->left_out[0] != '\0' ||
         source_fail(s, 0, "is a folder, without the digital_N.bin of Logic 2's binary export");
}

// Makes the track's next change, in the bits `mask` of `now`, and reads the one after it.
static bool advance(source *s, track *t, uint64_t mask, scan_feed *now) {
  if (t->next == CHUNK_ENDS) {
    now->unknown |= t->chunks_left > 0 ? mask : 0;
    return start_chunk(s, t);
  }
  if (t->next == CHUNK_BEGINS) {
    now->unknown &= ~mask;
    now->levels = (now->levels & ~mask) | (t->first_level ? mask : 0);
  } else {
    now->levels ^= mask;
  }
  if (t->turns_left == 0) {
    return expect(s, t, CHUNK_ENDS, fmax(t->end_s, t->next_s));
  }
  t->turns_left--;
  return expect(s, t, LEVEL_TURNS, take_real(s, t));
}

static bool scan_export(source *s, scan *pass) {
  const track_set *e = s->state;
  track *tracks[SCAN_MAX_CHANNELS] = {0};
  scan_feed now = {0};
  scan_feed told = {0};
  for (size_t slot = 0; slot < pass->count; slot++) {
    if (pass->channels[slot] != NO_CHANNEL) {
      tracks[slot] = e->tracks[s->channels[pass->channels[slot]].signal];
      now.unknown |= 1ULL << slot;
      if (!rewind_track(s, tracks[slot])) {
        return false;
      }
    }
  }
  uint64_t now_ps = 0;
  for (uint64_t changes = 1; !pass->done; changes++) {
    size_t first = NO_CHANNEL;
    for (size_t slot = 0; slot < pass->count; slot++) {
      const track *t = tracks[slot];
      if (t != NULL && t->next != FILE_ENDS &&
          (first == NO_CHANNEL || t->next_s < tracks[first]->next_s)) {
        first = slot;
      }
    }
    const uint64_t next_ps =
        first == NO_CHANNEL
            ? UINT64_MAX
            : (uint64_t)(fmax(0, tracks[first]->next_s + s->time_shift_s) * 1e12 + 0.5);
    if (now.begun && next_ps > now_ps) {
      scan_feed_levels(&told, pass, now_ps, now.levels, now.unknown);
    }
    if (first == NO_CHANNEL) {
      pass->end_ps = now_ps;
      break;
    }
    now.begun = true;
    now_ps = next_ps;
    if (!(advance(s, tracks[first], 1ULL << first, &now) ||
          (pass->surveys && e->count > 1 && excuse(s, tracks[first]))) ||
        (changes % CHANGES_BETWEEN_LOOKS == 0 && !source_may_go_on(s))) {
      return false;
    }
  }
  return true;
}

static void close_export(source *s) {
  track_set *e = s->state;
  for (size_t i = 0; i < e->count; i++) {
    close(e->tracks[i]->fd);
    free(e->tracks[i]);
  }
}

const source_format source_saleae = {"Saleae", sizeof(track_set), open_export, scan_export,
                                     close_export};
