// DSView's session (.dsl): a zip of a `header` text, and for each channel numbered blocks that hold
// one bit a sample, lowest first.
#include <endian.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/formats/archive.h"

enum { CHUNK_WORDS = 512, WORD_SAMPLES = 64, NAME_BYTES = 48 };

typedef struct session {
  zip_t *zip;
  uint64_t samples;
  size_t first_block;
} session;

// One channel's blocks, end to end.
typedef struct stream {
  size_t slot, probe, next_block;
  zip_file_t *block;
  char name[NAME_BYTES];
  uint64_t words[CHUNK_WORDS];
  uint64_t last_bit;
} stream;

typedef struct reader {
  source *source;
  scan *pass;
  scan_feed feed;
  size_t count;
  stream streams[];
} reader;

static bool take_setting(source *s, const char *key, const char *value) {
  session *dsl = s->state;
  if (strcmp(key, "samplerate") == 0) {
    return archive_take_rate(s, "header", value);
  }
  if (strcmp(key, "device mode") == 0 && strcmp(value, "0") != 0) {
    return source_fail(s, 0, "this is a DSView session of volts: export it as CSV");
  }
  if (strcmp(key, "total samples") == 0) {
    dsl->samples = strtoull(value, NULL, 10);
  }
  return strncmp(key, "probe", 5) != 0 || archive_take_probe(s, strtoul(key + 5, NULL, 10), value);
}

// The header of a saved range still has the whole capture's length, so the blocks must tell.
static void measure_blocks(source *s) {
  session *dsl = s->state;
  uint64_t bytes[SCAN_MAX_CHANNELS] = {0};
  uint64_t most_samples = 0;
  dsl->first_block = SIZE_MAX;
  zip_stat_t member;
  for (zip_uint64_t i = 0; zip_stat_index(dsl->zip, i, 0, &member) == 0; i++) {
    char *end = NULL;
    const size_t probe =
        strncmp(member.name, "L-", 2) == 0 ? strtoul(member.name + 2, &end, 10) : SIZE_MAX;
    if (probe < SCAN_MAX_CHANNELS && *end == '/' && member.size > 0) {
      const size_t block = strtoul(end + 1, NULL, 10);
      dsl->first_block = block < dsl->first_block ? block : dsl->first_block;
      bytes[probe] += member.size;
      most_samples = 8 * bytes[probe] > most_samples ? 8 * bytes[probe] : most_samples;
    }
  }
  if (most_samples < dsl->samples) {
    source_leave_out(
        s, "%llu samples that the header counts and the session lacks, as when a range was saved",
        (unsigned long long)(dsl->samples - most_samples));
    dsl->samples = most_samples;
  }
  for (size_t i = s->channel_count; i-- > 0;) {
    if (bytes[s->channels[i].signal] == 0) {
      source_drop_channel(s, i);
    }
  }
}

static bool open_session(source *s) {
  session *dsl = s->state;
  dsl->zip = archive_open(s);
  if (dsl->zip == NULL || !archive_read_settings(s, dsl->zip, "header", "[header]", take_setting)) {
    return false;
  }
  if (s->channel_count == 0 || dsl->samples == 0 || s->sample_period_ps == 0) {
    return source_fail(s, 0, "header lacks the probes, the total samples or the samplerate");
  }
  if (zip_name_locate(dsl->zip, "data", 0) >= 0) {
    return source_fail(s, 0, "this is DSView's first format: save it again in a later DSView");
  }
  measure_blocks(s);
  return (double)dsl->samples * s->sample_period_ps <= (double)SOURCE_MAX_TIME_PS ||
         source_fail(s, 0, "the capture lasts more than 53 days");
}

static void close_block(stream *from) {
  if (from->block != NULL) {
    zip_fclose(from->block);
    from->block = NULL;
  }
}

static bool fill(source *s, stream *from, size_t size, bool last) {
  zip_t *zip = ((session *)s->state)->zip;
  for (size_t filled = 0; filled < size;) {
    if (from->block == NULL) {
      (void)snprintf(from->name, sizeof from->name, "L-%zu/%zu", from->probe, from->next_block++);
      from->block = zip_fopen(zip, from->name, 0);
    }
    if (from->block == NULL) {
      const bool missing = zip_name_locate(zip, from->name, 0) < 0;
      return archive_fail(s, from->name,
                          missing ? "missing, so the capture has a gap" : "cannot be unpacked");
    }
    const zip_int64_t got = zip_fread(from->block, (char *)from->words + filled, size - filled);
    if (got < 0) {
      return archive_fail(s, from->name, zip_file_strerror(from->block));
    }
    if (got == 0) {
      close_block(from);
    }
    filled += (size_t)got;
  }
  char padding[256];
  zip_int64_t more = last;  // libzip checks a member only at its end
  while (more > 0) {
    more = zip_fread(from->block, padding, sizeof padding);
  }
  return more == 0 || archive_fail(s, from->name, zip_file_strerror(from->block));
}

static uint64_t time_ps(const reader *r, uint64_t sample) {
  return (uint64_t)((double)sample * r->source->sample_period_ps + 0.5);
}

// `valid` marks the samples that the word has, from `first` on.
static void take_word(reader *r, size_t word, uint64_t first, uint64_t valid) {
  scan *pass = r->pass;
  uint64_t changes = first == 0;
  uint64_t clock_changes = 0;
  uint64_t rises = 0;
  uint64_t clock_level = 0;
  for (stream *from = r->streams; from < r->streams + r->count; from++) {
    const uint64_t bits = le64toh(from->words[word]);
    const uint64_t changed = (bits ^ (bits << 1 | from->last_bit)) & valid;
    from->last_bit = bits >> (WORD_SAMPLES - 1);
    changes |= (pass->watched >> from->slot & 1) != 0 ? changed : 0;
    if ((pass->clock >> from->slot & 1) != 0) {
      clock_changes = changed;
      rises = changed & bits;
      clock_level = from->last_bit << from->slot;
    }
  }
  if (changes == 0) {
    r->feed.levels = (r->feed.levels & ~pass->clock) | clock_level;
    if (rises != 0) {
      pass->on_clock(pass, (uint64_t)__builtin_popcountll(rises),
                     time_ps(r, first + (uint64_t)__builtin_ctzll(rises)),
                     time_ps(r, first + WORD_SAMPLES - 1 - (uint64_t)__builtin_clzll(rises)));
    }
    return;
  }
  for (changes |= clock_changes; changes != 0 && !pass->done; changes &= changes - 1) {
    const unsigned at = (unsigned)__builtin_ctzll(changes);
    uint64_t levels = 0;
    for (const stream *from = r->streams; from < r->streams + r->count; from++) {
      levels |= (le64toh(from->words[word]) >> at & 1) << from->slot;
    }
    scan_feed_levels(&r->feed, pass, time_ps(r, first + at), levels, 0);
  }
}

static bool take_chunk(reader *r, uint64_t first, uint64_t left) {
  const uint64_t most = (uint64_t)CHUNK_WORDS * WORD_SAMPLES;
  const uint64_t count = left < most ? left : most;
  for (size_t i = 0; i < r->count; i++) {
    if (!fill(r->source, &r->streams[i], (count + 7) / 8, count == left)) {
      return false;
    }
  }
  for (uint64_t at = 0; at < count && !r->pass->done; at += WORD_SAMPLES) {
    const uint64_t valid = count - at < WORD_SAMPLES ? (1ULL << (count - at)) - 1 : UINT64_MAX;
    take_word(r, at / WORD_SAMPLES, first + at, valid);
  }
  return source_may_go_on(r->source);
}

static bool scan_session(source *s, scan *pass) {
  const uint64_t samples = ((session *)s->state)->samples;
  reader *r = calloc(1, sizeof *r + pass->count * sizeof(stream));
  if (r == NULL) {
    return source_out_of_memory(s);
  }
  r->source = s;
  r->pass = pass;
  for (size_t slot = 0; slot < pass->count; slot++) {
    if (pass->channels[slot] != NO_CHANNEL) {
      r->streams[r->count].slot = slot;
      r->streams[r->count].next_block = ((session *)s->state)->first_block;
      r->streams[r->count++].probe = s->channels[pass->channels[slot]].signal;
    }
  }
  bool read = true;
  for (uint64_t first = 0; read && r->count > 0 && first < samples && !pass->done;
       first += (uint64_t)CHUNK_WORDS * WORD_SAMPLES) {
    read = take_chunk(r, first, samples - first);
  }
  pass->end_ps = time_ps(r, samples);
  for (size_t i = 0; i < r->count; i++) {
    close_block(&r->streams[i]);
  }
  free(r);
  return read;
}

static void close_session(source *s) {
  session *dsl = s->state;
  if (dsl->zip != NULL) {
    zip_discard(dsl->zip);
  }
}

const source_format source_dsview = {"DSView", sizeof(session), open_session, scan_session,
                                     close_session};
