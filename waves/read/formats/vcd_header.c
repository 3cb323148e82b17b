#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/choice/channels.h"
#include "memosim/waves/read/formats/vcd.h"

enum { LEAST_SAMPLES = 100 };

typedef struct header {
  source *source;
  vcd_file *vcd;
  tokens *t;
  char scope[SOURCE_MAX_NAME_BYTES + 2];  // with a dot after each
  size_t scope_lengths[VCD_MAX_SCOPE_DEPTH];
  unsigned depth;
  size_t variables;
} header;

static uint32_t *place_of(const vcd_file *vcd, const char *id) {
  uint32_t hash = 2166136261U;  // FNV-1a
  for (const char *c = id; *c != '\0'; c++) {
    hash = (hash ^ (unsigned char)*c) * 16777619U;
  }
  for (;; hash++) {
    uint32_t *place = &vcd->by_id[hash & (vcd->table_size - 1)];
    if (*place == 0 || strcmp(vcd->signals[*place - 1].id, id) == 0) {
      return place;
    }
  }
}

vcd_signal *vcd_find_signal(const vcd_file *vcd, const char *id) {
  const uint32_t number = vcd->table_size == 0 ? 0 : *place_of(vcd, id);
  return number == 0 ? NULL : &vcd->signals[number - 1];
}

// Keeps the table at most half full.
static bool make_room(vcd_file *vcd) {
  if (2 * vcd->signal_count < vcd->table_size) {
    return true;
  }
  const size_t size = vcd->table_size == 0 ? 64 : 2 * vcd->table_size;
  vcd_signal *signals = realloc(vcd->signals, size / 2 * sizeof *signals);
  if (signals == NULL) {
    return false;
  }
  vcd->signals = signals;
  free(vcd->by_id);
  vcd->by_id = calloc(size, sizeof *vcd->by_id);
  vcd->table_size = size;
  for (size_t i = 0; i < vcd->signal_count && vcd->by_id != NULL; i++) {
    *place_of(vcd, signals[i].id) = (uint32_t)i + 1;
  }
  return vcd->by_id != NULL;
}

void vcd_free(source *s) {
  vcd_file *vcd = s->state;
  free(vcd->signals);
  free(vcd->by_id);
}

static bool at_end(const tokens *t) {
  return strcmp(t->word, "$end") == 0;
}

static bool next_in_section(tokens *t) {
  return tokens_next(t) || tokens_fail(t, "the file ends before a section's $end");
}

bool vcd_skip_section(tokens *t) {
  while (next_in_section(t) && !at_end(t)) {
  }
  return !t->failed;
}

// Adds the words up to $end, with spaces between them, until the text is full.
static bool append_rest(tokens *t, char text[SOURCE_MAX_NAME_BYTES + 2]) {
  const size_t start = strlen(text);
  size_t length = start;
  while (next_in_section(t) && !at_end(t)) {
    if (strcmp(t->word, "$var") == 0 || strcmp(t->word, "$enddefinitions") == 0) {
      return tokens_fail(t, "a section lacks its $end before %s", t->word);
    }
    (void)snprintf(text + length, SOURCE_MAX_NAME_BYTES + 2 - length, "%s%s",
                   length > start && t->word[0] != '[' ? " " : "", t->word);
    length = strlen(text);
  }
  return !t->failed;
}

static bool read_timescale(header *h) {
  char text[SOURCE_MAX_NAME_BYTES + 2] = "";
  if (!append_rest(h->t, text)) {
    return false;
  }
  h->vcd->unit_fs = (uint64_t)round(1000 * units_parse_duration_ps(text, 0));
  return h->vcd->unit_fs != 0 || h->source->asked_unit_ps > 0 ||
         tokens_fail(h->t, "'%.40s' is no timescale, such as 10 ns; --time-unit gives one", text);
}

// sigrok writes "Acquisition with 3/8 channels at 25 MHz".
static bool read_comment(header *h) {
  char rate[64] = "";
  unsigned since_channels = 99;
  while (next_in_section(h->t) && !at_end(h->t)) {
    since_channels = strcmp(h->t->word, "channels") == 0 ? 0 : since_channels + 1;
    if (since_channels == 2 || since_channels == 3) {
      (void)snprintf(rate + strlen(rate), sizeof rate / 2, "%s", h->t->word);
    }
    if (since_channels == 3 && strcasestr(rate, "Hz") != NULL) {
      h->source->sample_period_ps = units_parse_rate_ps(rate);
    }
    if (since_channels != 2) {
      rate[0] = '\0';
    }
  }
  return !h->t->failed;
}

static bool read_scope(header *h) {
  if (h->depth == VCD_MAX_SCOPE_DEPTH) {
    return tokens_fail(h->t, "scopes nest deeper than %d", VCD_MAX_SCOPE_DEPTH);
  }
  const size_t outer = h->scope_lengths[h->depth++] = strlen(h->scope);
  if (!next_in_section(h->t) || (!at_end(h->t) && !append_rest(h->t, h->scope))) {
    return false;
  }
  const size_t length = strlen(h->scope);
  if (length > outer && length <= SOURCE_MAX_NAME_BYTES) {
    memcpy(h->scope + length, ".", 2);
  }
  return true;
}

static bool read_upscope(header *h) {
  if (h->depth > 0) {
    h->scope[h->scope_lengths[--h->depth]] = '\0';
  }
  return vcd_skip_section(h->t);
}

static bool add_channels(header *h, char *path, size_t signal, unsigned width) {
  channel added = {.name_at = strlen(h->scope), .depth = h->depth, .signal = signal};
  char *range = strrchr(path + added.name_at, '[');
  const char *colon = range == NULL ? NULL : strchr(range, ':');
  long left = 1;
  long right = 0;
  if (colon != NULL) {
    left = strtol(range + 1, NULL, 10);
    right = strtol(colon + 1, NULL, 10) % 1000000;
    *range = '\0';
  }
  if (width == 1) {
    return source_add_channel(h->source, path, added);
  }
  added.in_vector = true;
  for (; added.bit < width && h->source->channel_count < VCD_MAX_VARIABLES; added.bit++) {
    char name[CAPTURE_TEXT_SIZE];
    (void)snprintf(name, sizeof name, "%s[%ld]", path,
                   left < right ? right - added.bit : right + added.bit);
    if (!source_add_channel(h->source, name, added)) {
      return false;
    }
  }
  return true;
}

static bool holds_levels(const char *type) {
  return strstr(type, "real") == NULL && strcmp(type, "string") != 0 &&
         strcmp(type, "event") != 0 && strcmp(type, "parameter") != 0;
}

static bool next_field(tokens *t) {
  return next_in_section(t) &&
         (!at_end(t) || tokens_fail(t, "$var needs a type, a width, an identifier and a name"));
}

static bool read_var(header *h) {
  tokens *t = h->t;
  vcd_file *vcd = h->vcd;
  if (++h->variables > VCD_MAX_VARIABLES) {
    return tokens_fail(t, "there are more than %d variables", VCD_MAX_VARIABLES);
  }
  const bool levels = next_field(t) && holds_levels(t->word);
  if (t->failed || !next_field(t)) {
    return false;
  }
  const bool has_width = strspn(t->word, "0123456789") == t->length;
  const unsigned long width = strtoul(t->word, NULL, 10);
  if (!next_field(t)) {
    return false;
  }
  if (t->length > VCD_MAX_ID_BYTES) {
    return source_leave_out(h->source, "a variable whose identifier is longer than %d bytes",
                            VCD_MAX_ID_BYTES) &&
           vcd_skip_section(t);
  }
  if (!make_room(vcd)) {
    return source_out_of_memory(h->source);
  }
  uint32_t *place = place_of(vcd, t->word);
  if (*place == 0) {
    memcpy(vcd->signals[vcd->signal_count].id, t->word, t->length + 1);
    *place = (uint32_t)++vcd->signal_count;
  }
  char path[sizeof h->scope];
  memcpy(path, h->scope, strlen(h->scope) + 1);
  if (!append_rest(t, path)) {
    return false;
  }
  if (strlen(path) > SOURCE_MAX_NAME_BYTES) {
    return source_leave_out(h->source, "a name, with its scopes, of more than %d bytes",
                            SOURCE_MAX_NAME_BYTES);
  }
  if (!has_width || strlen(path) == strlen(h->scope)) {
    return source_leave_out(h->source, "the $var '%.60s', which lacks a %s", path,
                            has_width ? "name" : "width");
  }
  return !levels || width > VCD_MAX_VECTOR_BITS ||
         add_channels(h, path, *place - 1, (unsigned)width);
}

// sigrok-cli puts "META samplerate: 25000000" before a VCD that it converts from another format.
static bool read_meta(header *h) {
  const bool is_rate = next_in_section(h->t) && strcmp(h->t->word, "samplerate:") == 0;
  if (!h->t->failed && next_in_section(h->t) && is_rate) {
    h->source->sample_period_ps = units_parse_rate_ps(h->t->word);
  }
  return !h->t->failed;
}

static bool read_section(header *h) {
  static const struct {
    const char *keyword;
    bool (*read)(header *h);
  } sections[] = {
      {"$var", read_var},         {"$scope", read_scope},         {"$upscope", read_upscope},
      {"$comment", read_comment}, {"$timescale", read_timescale}, {"META", read_meta}};
  tokens *t = h->t;
  for (size_t i = 0; i < sizeof sections / sizeof sections[0]; i++) {
    if (strcmp(t->word, sections[i].keyword) == 0) {
      return sections[i].read(h);
    }
  }
  if (t->word[0] == '$') {  // converters make a second $end of a scope that has no name
    return at_end(t) || vcd_skip_section(t);
  }
  return tokens_fail(t, "'%.40s' is no VCD declaration%s", t->word,
                     h->variables == 0 ? ": this is no VCD, FST or sigrok file"
                                       : ", and there was no $enddefinitions");
}

bool vcd_read_header(source *s, tokens *t) {
  header h = {.source = s, .t = t, .vcd = s->state};
  for (;;) {
    if (!tokens_next(t)) {
      return tokens_fail(t, "the file ends before $enddefinitions");
    }
    if (strcmp(t->word, "$enddefinitions") == 0) {
      break;
    }
    if (!read_section(&h)) {
      return false;
    }
  }
  return true;
}

static void set_unit(source *s, double unit_ps, capture_time_unit origin) {
  vcd_file *vcd = s->state;
  vcd->unit_fs = (uint64_t)round(1000 * unit_ps);
  s->time_unit = origin;
  s->time_unit_ps = unit_ps == s->asked_period_ps ? 1 : (vcd->unit_fs + 999) / 1000;
}

typedef struct length_test {
  scan pass;  // comes first: the callback gets its address
  uint64_t least_ps;
} length_test;

static void stop_if_long(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  (void)levels, (void)unknown;
  pass->done = time_ps > ((length_test *)pass)->least_ps;
}

// An FPGA's analyser writes one tick for each sample, under a timescale of 1 ps. By that timescale
// the whole file is too short for a character at the sample rate that the user gave.
bool vcd_settle_unit(source *s) {
  const double stated_ps = (double)((vcd_file *)s->state)->unit_fs / 1000;
  const bool is_default = stated_ps == 0 || stated_ps >= (double)MS_PS_PER_SECOND;
  if (s->asked_unit_ps > 0) {
    set_unit(s, s->asked_unit_ps, CAPTURE_UNIT_STATED);
    return true;
  }
  set_unit(s, is_default ? 1000 : stated_ps,
           is_default ? CAPTURE_UNIT_NANOSECONDS : CAPTURE_UNIT_STATED);
  if (s->asked_period_ps <= (double)s->time_unit_ps) {
    return true;
  }
  length_test test = {{.watched = UINT64_MAX, .surveys = true, .on_levels = stop_if_long},
                      (uint64_t)(LEAST_SAMPLES * s->asked_period_ps)};
  channels_fill(s, &test.pass);
  const bool scanned = s->format->scan(s, &test.pass);
  if (!test.pass.done && test.pass.end_ps <= test.least_ps) {
    set_unit(s, s->asked_period_ps, CAPTURE_UNIT_SAMPLES);
  }
  return scanned;
}
