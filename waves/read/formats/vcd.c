#include "memosim/waves/read/formats/vcd.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct dump {
  source *source;
  const vcd_file *vcd;
  tokens *t;
  scan *pass;
  uint64_t time, time_ps, latest_time;
  double fraction;  // of a unit, after `time`
  bool changed;
  bool off;  // since a $dumpoff
  uint64_t off_ps;
  uint64_t levels, unknown;
  scan_feed feed;
} dump;

// Reports where the present time's changes have led, so that none of no length is seen.
static void settle(dump *d) {
  if (d->changed) {
    scan_feed_levels(&d->feed, d->pass, d->time_ps, d->levels, d->unknown);
  }
}

static bool read_time(dump *d) {
  tokens *t = d->t;
  uint64_t time = 0;
  bool too_late = false;
  size_t i = 1;
  for (; t->word[i] >= '0' && t->word[i] <= '9'; i++) {
    too_late |= time >= UINT64_MAX / 10;
    time = time * 10 + (uint64_t)(t->word[i] - '0');
  }
  double fraction = 0;
  if (i > 1 && i != t->length && !too_late) {  // some simulators write decimals
    char *end = NULL;
    const double units = strtod(t->word + 1, &end);
    i = (size_t)(end - t->word);
    too_late = !(units < 1e18);
    time = too_late ? 0 : (uint64_t)units;
    fraction = units - floor(units);
  }
  if (i == 1 || i != t->length) {
    return tokens_fail(t, "'%.40s' is no time", t->word);
  }
  if (too_late || time > d->latest_time) {
    return tokens_fail(t, "time %.40s is more than 53 days", t->word + 1);
  }
  if (time < d->time || (time == d->time && fraction < d->fraction)) {
    return tokens_fail(t, "time goes back from %.15g to %.40s", (double)d->time + d->fraction,
                       t->word + 1);
  }
  if (time > d->time || fraction > d->fraction) {
    const uint64_t unit_fs = d->vcd->unit_fs;
    settle(d);
    d->time = time;
    d->fraction = fraction;
    d->time_ps = time / 1000 * unit_fs +
                 (time % 1000 * unit_fs + (uint64_t)(fraction * (double)unit_fs + 0.5)) / 1000;
  }
  return true;
}

// VHDL's weak and undefined levels are taken too.
static bool is_level(char c) {
  return c == '0' || c == '1' || (c != '\0' && strchr("xXzZhHlLuUwW-", c) != NULL);
}

static void set_level(dump *d, uint64_t slot, char level) {
  const char lower = (char)(level | 0x20);
  const bool high = lower == '1' || lower == 'h' || (lower == 'z' && (d->pass->pulled_up & slot));
  const bool known = high || lower == '0' || lower == 'l' || lower == 'z';
  d->unknown = known ? d->unknown & ~slot : d->unknown | slot;
  if (known) {
    d->levels = high ? d->levels | slot : d->levels & ~slot;
  }
}

// `value` has the rightmost `length` levels, or is NULL if the variable holds something else.
static bool change(dump *d, const char *id, const char *value, size_t length) {
  const vcd_signal *signal = vcd_find_signal(d->vcd, id);
  if (signal == NULL) {
    return *id == '\0' ? tokens_fail(d->t, "a value lacks its identifier")
                       : strlen(id) > VCD_MAX_ID_BYTES ||
                             tokens_fail(d->t, "identifier '%.40s' has no $var", id);
  }
  d->changed = true;
  for (uint64_t slots = value == NULL ? 0 : signal->slots; slots != 0; slots &= slots - 1) {
    const int slot = __builtin_ctzll(slots);
    const unsigned bit = d->source->channels[d->pass->channels[slot]].bit;
    const char *extension = value[0] == '1' ? "0" : value;
    set_level(d, 1ULL << slot, *(bit < length ? &value[length - 1 - bit] : extension));
  }
  return true;
}

// Only a signal that is used can refuse the file. `typed` is what stands for its levels.
static bool change_to_no_level(dump *d, const char *id, const char *typed) {
  const vcd_signal *signal = vcd_find_signal(d->vcd, id);
  return signal != NULL && signal->slots != 0 && !d->pass->surveys
             ? tokens_fail(d->t, "'%.40s' is no binary value", typed)
             : change(d, id, "x", 1);
}

static bool read_vector(dump *d, bool of_levels) {
  tokens *t = d->t;
  char value[VCD_MAX_VECTOR_BITS + 1] = "";
  const size_t length = t->length - 1 < VCD_MAX_VECTOR_BITS ? t->length - 1 : VCD_MAX_VECTOR_BITS;
  memcpy(value, t->word + t->length - length, length);
  if (!tokens_next(t)) {
    return tokens_fail(t, "a value lacks its identifier");
  }
  bool sound = length > 0;
  for (size_t i = 0; i < length; i++) {
    sound &= is_level(value[i]);
  }
  return sound || !of_levels ? change(d, t->word, of_levels ? value : NULL, length)
                             : change_to_no_level(d, t->word, value);
}

static bool read_word(dump *d) {
  tokens *t = d->t;
  const char *word = t->word;
  switch (word[0]) {
    case '#':
      return read_time(d);
    case 'b':
    case 'B':
      return read_vector(d, true);
    case 'r':
    case 'R':
    case 's':
    case 'S':
      return read_vector(d, false);
    case '$':  // $dumpvars and its like only wrap ordinary changes
      if (strcmp(word, d->off ? "$dumpon" : "$dumpoff") == 0) {
        d->off = !d->off;
        d->off_ps = d->time_ps;
      }
      if (strcmp(word, "$end") == 0 || strncmp(word, "$dump", 5) == 0) {
        return true;
      }
      if (strcmp(word, "$comment") == 0 || strcmp(word, "$vcdclose") == 0) {
        return vcd_skip_section(t);
      }
      return tokens_fail(t, "%.40s cannot follow $enddefinitions", word);
    default:
      if (is_level(word[0])) {
        return change(d, word + 1, word, 1);
      }
      return vcd_find_signal(d->vcd, word + 1) != NULL
                 ? change_to_no_level(d, word + 1, (char[]){word[0], '\0'})
                 : tokens_fail(t, "'%.40s' is neither a time nor a value", word);
  }
}

static bool skip_header(tokens *t) {
  while (tokens_next(t) && strcmp(t->word, "$enddefinitions") != 0) {
    if (t->word[0] == '$' && strcmp(t->word, "$end") != 0 && !vcd_skip_section(t)) {
      return false;
    }
  }
  return !t->failed;
}

bool vcd_read_changes(source *s, tokens *t, scan *pass) {
  const vcd_file *vcd = s->state;
  dump d = {.source = s, .vcd = vcd, .t = t, .pass = pass};
  d.latest_time =
      vcd->unit_fs < 1000 ? UINT64_MAX / 4 : SOURCE_MAX_TIME_PS / ((vcd->unit_fs + 999) / 1000);
  for (size_t i = 0; i < vcd->signal_count; i++) {
    vcd->signals[i].slots = 0;
  }
  for (size_t slot = 0; slot < pass->count; slot++) {
    if (pass->channels[slot] != NO_CHANNEL) {
      vcd->signals[s->channels[pass->channels[slot]].signal].slots |= 1ULL << slot;
      d.unknown |= 1ULL << slot;
    }
  }
  if (!skip_header(t)) {
    return false;
  }
  while (!pass->done && tokens_next(t) && read_word(&d)) {
  }
  tokens_forgive_cut(t);
  if (!pass->done && !t->failed) {
    settle(&d);
    pass->end_ps = d.off ? d.off_ps : d.time_ps;
  }
  return !t->failed;
}

static bool read_file(source *s, scan *pass) {
  tokens t;
  (void)lseek(s->fd, 0, SEEK_SET);
  const bool read = tokens_open(&t, s, dup(s->fd), true) &&
                    (pass == NULL ? vcd_read_header(s, &t) : vcd_read_changes(s, &t, pass));
  tokens_close(&t);
  return read;
}

static bool open_file(source *s) {
  return read_file(s, NULL) && vcd_settle_unit(s);
}

const source_format source_vcd = {"VCD", sizeof(vcd_file), open_file, read_file, vcd_free};
