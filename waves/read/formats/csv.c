#include "memosim/waves/read/formats/csv.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/model/iso7816/random.h"
#include "memosim/waves/read/analog.h"
#include "memosim/waves/read/choice/precision.h"

enum { LOOKED_AT_ROWS = 1000, COUNTED_ROWS = 1 << 16, MOST_SKIPPED_ROWS = 31 };

#define NOT_VOLTS "(its values lie outside -2 to 18 V: is the probe's factor set?)"

typedef struct table {
  csv_layout layout;
  bool analog;
  analog_threshold thresholds[SCAN_MAX_CHANNELS];
  int unit_power;  // of ten, nearest to layout.time_unit_ps
  bool decimal_unit;
  uint64_t not_volts;  // by column
} table;

typedef struct row {
  uint64_t count;  // so far
  csv_number time;
  double time_ps;       // as the file has it
  bool blank;           // it has no levels, or lacks one that is needed
  uint64_t blank_line;  // the first such one after a row that had
  // By column. Only a flaw in one that is needed refuses the file.
  uint64_t needed, flawed;
  uint64_t ones, gaps, empties, others;  // `others` are neither 0 nor 1
  double values[SCAN_MAX_CHANNELS];
} row;

// What the rows show of themselves, before any is played.
typedef struct preview {
  double first_ps, least_step_ps, most_step_ps;
  int finest_power;
  bool any_one, any_repeat;
} preview;

static bool fail_cell(tokens *t, const char *at, char delimiter, const char *expected) {
  char text[41];
  csv_take_text(&at, delimiter, text, sizeof text);
  return text[0] == '\0' ? tokens_fail(t, "the row lacks a %s", expected)
                         : tokens_fail(t, "'%s' is no %s", text, expected);
}

static inline bool read_time(tokens *t, const csv_layout *layout, const char **at, row *r) {
  const char *start = *at;
  if (csv_take_number(at, layout->delimiter, &r->time) != CSV_NUMBER) {
    return fail_cell(t, start, layout->delimiter, "time");
  }
  if (r->time.has_unit != layout->times_have_units && r->time.digits != 0) {
    return tokens_fail(t, "some times have a unit, and others have none");
  }
  const double time_ps = csv_value(r->time) * layout->time_unit_ps;
  if (fabs(time_ps) > 0.5 * (double)SOURCE_MAX_TIME_PS) {
    return tokens_fail(t, "the time is not within 26 days of 0");
  }
  if (r->count > 0 && time_ps < r->time_ps) {
    return tokens_fail(t, "time goes back from %.12g s to %.12g s", r->time_ps * 1e-12,
                       time_ps * 1e-12);
  }
  r->time_ps = time_ps;
  return true;
}

static bool take_flaw(tokens *t, const char *at, char delimiter, size_t column, row *r) {
  if ((r->needed >> column & 1) != 0) {
    return fail_cell(t, at, delimiter, "level");
  }
  const bool is_first = (r->flawed >> column & 1) == 0;
  r->flawed |= 1ULL << column;
  return !is_first ||
         source_leave_out(t->source, "the column '%.40s', which on line %llu has no level",
                          t->source->channels[column].path, (unsigned long long)t->line);
}

static inline bool read_level(tokens *t, char delimiter, const char **at, size_t column, row *r) {
  const char *start = *at + (**at == ' ');
  if ((*start | 1) == '1' && (start[1] == delimiter || start[1] == '\0')) {  // nearly all logic
    r->ones |= (uint64_t)(*start & 1) << column;
    r->values[column] = *start & 1;
    *at = start + 1 + (start[1] != '\0');
    return true;
  }
  csv_number number;
  const csv_cell kind = csv_take_number(at, delimiter, &number);
  if (kind == CSV_NUMBER) {
    r->values[column] = csv_value(number);
    r->ones |= (uint64_t)(r->values[column] == 1) << column;
    r->others |= (uint64_t)(r->values[column] != 1 && number.digits != 0) << column;
  }
  r->empties |= (uint64_t)(kind == CSV_EMPTY) << column;
  r->gaps |= (uint64_t)(kind != CSV_NUMBER) << column;
  return kind != CSV_TEXT || take_flaw(t, start, delimiter, column, r);
}

static inline bool read_row(tokens *t, const csv_layout *layout, row *r) {
  const char *at = t->word;
  r->ones = r->gaps = r->empties = r->others = 0;
  for (size_t cell = 0, column = 0; cell < layout->cells; cell++) {
    if (layout->uses[cell] == CSV_UNUSED) {
      csv_take_text(&at, layout->delimiter, NULL, 0);
    } else if (layout->uses[cell] == CSV_TIME
                   ? !read_time(t, layout, &at, r)
                   : !read_level(t, layout->delimiter, &at, column++, r)) {
      return false;
    }
  }
  if (!layout->has_time) {
    r->time_ps = (double)r->count * layout->time_unit_ps;
  }
  csv_number number;
  if (*at != '\0' && !layout->labels_more &&
      csv_take_number(&at, layout->delimiter, &number) == CSV_NUMBER) {
    return tokens_fail(t, "the row has more cells than the others");
  }
  r->blank = r->empties != 0 && ((r->empties & r->needed) != 0 ||
                                 (size_t)__builtin_popcountll(r->empties) == layout->columns);
  if (r->blank && t->unended) {
    return tokens_fail(t, "the row lacks a level");
  }
  return r->time_ps <= 0.5 * (double)SOURCE_MAX_TIME_PS ||
         tokens_fail(t, "the capture lasts more than 26 days");
}

// False at the end, and on failure. Oscilloscopes start and end with rows that have only a time.
static inline bool next_row(tokens *t, const csv_layout *layout, row *r) {
  while (tokens_next_line(t)) {
    if (t->line < layout->first_line ||
        ((unsigned char)(t->word[0] - '0') > 9 && csv_is_remark(t->word))) {
      continue;
    }
    const double before_ps = r->time_ps;
    if (!read_row(t, layout, r)) {
      r->time_ps = before_ps;
      tokens_forgive_cut(t);
      return false;
    }
    if (!r->blank && r->blank_line != 0) {
      t->line = r->blank_line;
      return tokens_fail(t, "the row lacks a level");
    }
    if (!r->blank) {
      r->count++;
      return true;
    }
    if ((r->needed & ~r->empties) != 0) {
      source_leave_out(t->source, "the first or last rows, in which a contact has no level");
    }
    r->blank_line = r->count > 0 && r->blank_line == 0 ? t->line : r->blank_line;
  }
  return false;
}

static bool start_text(source *s, tokens *t) {
  (void)lseek(s->fd, 0, SEEK_SET);
  return tokens_open(t, s, dup(s->fd), true);
}

static void preview_row(preview *p, const row *r, double before_ps, uint64_t ones_before) {
  if (r->count == 1) {
    p->first_ps = r->time_ps;
    return;
  }
  p->least_step_ps = fmin(p->least_step_ps, r->time_ps - before_ps);
  p->most_step_ps = fmax(p->most_step_ps, r->time_ps - before_ps);
  p->any_repeat |= r->ones == ones_before;
  csv_number time = r->time;
  for (; time.digits != 0 && time.digits % 10 == 0; time.digits /= 10) {
    time.power++;
  }
  p->finest_power = time.digits != 0 && time.power < p->finest_power ? time.power : p->finest_power;
}

// Rows at an even pace are samples. Otherwise the grid of the edges will have to tell.
static void settle_times(source *s, const preview *p, const row *r) {
  const table *csv = s->state;
  const csv_layout *layout = &csv->layout;
  s->time_shift_s = fmax(0, -p->first_ps * 1e-12);
  if (!layout->has_time) {
    s->sample_period_ps = layout->time_unit_ps;
    return;
  }
  const double unit_ps = csv->decimal_unit ? pow(10, p->finest_power) * layout->time_unit_ps : 1;
  s->time_unit_ps = (uint64_t)fmin(fmax(1, round(unit_ps)), 1e12);
  const double step_ps = (r->time_ps - p->first_ps) / fmax(1, (double)r->count - 1);
  const bool decimated = csv->analog && step_ps > 1.01 * s->sample_period_ps;
  if ((decimated || (s->sample_period_ps == 0 && p->any_repeat)) && step_ps >= 1 &&
      p->most_step_ps - p->least_step_ps <= 1.01 * unit_ps + 0.1 * step_ps) {
    s->sample_period_ps = fmin(round(step_ps), 1e12);
  }
}

// Logic shows itself in the first rows that are not all 0.
static bool look_at_rows(source *s, tokens *t) {
  table *csv = s->state;
  preview p = {.least_step_ps = INFINITY};
  row r = {0};
  row timed = {0};
  while (r.count < LOOKED_AT_ROWS || !(p.any_one || csv->analog || csv->layout.known_logic)) {
    const double before_ps = r.time_ps;
    const uint64_t ones_before = r.ones;
    if (!next_row(t, &csv->layout, &r)) {
      break;
    }
    p.any_one |= r.ones != 0;
    csv->analog |= r.others != 0;
    if (r.count <= LOOKED_AT_ROWS) {
      preview_row(&p, &r, before_ps, ones_before);
      timed.count = r.count;
      timed.time_ps = r.time_ps;
    }
  }
  settle_times(s, &p, &timed);
  return !t->failed;
}

static bool find_levels(source *s, tokens *t) {
  table *csv = s->state;
  const csv_layout *layout = &csv->layout;
  analog_census *censuses = calloc(layout->columns, sizeof *censuses);
  if (censuses == NULL) {
    return source_out_of_memory(s);
  }
  row r = {0};
  uint64_t seed = 1;
  while (next_row(t, layout, &r)) {
    for (size_t i = 0; i < layout->columns; i++) {
      if ((r.gaps >> i & 1) == 0) {
        analog_count(&censuses[i], r.values[i] * layout->volts_a_unit[i]);
      }
    }
    // Later rows are sampled, at no even pace that a clock could keep step with.
    uint64_t skipped = r.count < COUNTED_ROWS ? 0 : ms_random_next(&seed) & MOST_SKIPPED_ROWS;
    while (skipped > 0 && tokens_next_line(t)) {
      skipped--;
    }
  }
  for (size_t i = 0; i < layout->columns; i++) {
    csv->thresholds[i] = analog_settle(&censuses[i], &s->channels[i]);
    if (censuses[i].beyond > censuses[i].count / 20) {
      csv->not_volts |= 1ULL << i;
      source_leave_out(s, "the column '%.40s' " NOT_VOLTS, s->channels[i].path);
    }
  }
  free(censuses);
  return !t->failed;
}

static bool read_header(source *s, tokens *t) {
  table *csv = s->state;
  if (!csv_read_header(s, t, &csv->layout)) {
    return false;
  }
  csv->unit_power = (int)lround(log10(csv->layout.time_unit_ps));
  csv->decimal_unit = pow(10, csv->unit_power) == csv->layout.time_unit_ps;
  return true;
}

static bool with_text(source *s, bool (*read)(source *s, tokens *t)) {
  tokens t;
  const bool done = start_text(s, &t) && read(s, &t);
  tokens_close(&t);
  return done;
}

static bool open_table(source *s) {
  const table *csv = s->state;
  return with_text(s, read_header) && (s->channel_count == 0 || with_text(s, look_at_rows)) &&
         (!csv->analog || with_text(s, find_levels));
}

static inline uint64_t by_slot(const scan *pass, uint64_t by_column) {
  uint64_t slots = 0;
  for (size_t slot = 0; slot < pass->count; slot++) {
    const size_t column = pass->channels[slot];
    slots |= column == NO_CHANNEL ? 0 : (by_column >> column & 1) << slot;
  }
  return slots;
}

static uint64_t slice(const table *csv, const row *r, uint64_t before) {
  uint64_t levels = 0;
  for (size_t i = 0; i < csv->layout.columns; i++) {
    const analog_threshold threshold = csv->thresholds[i];
    const double volts = r->values[i] * csv->layout.volts_a_unit[i];
    const bool level = r->count == 1 ? volts > (threshold.falls_v + threshold.rises_v) / 2
                                     : analog_level(threshold, volts, (before >> i & 1) != 0);
    levels |= (uint64_t)level << i;
  }
  return levels;
}

// Overshoot beyond the range counts as the channel's own level.
static void tell_volts(const source *s, scan *pass, const row *r, uint64_t time_ps) {
  const table *csv = s->state;
  double volts[SCAN_MAX_CHANNELS];
  for (size_t slot = 0; slot < pass->count; slot++) {
    const size_t column = pass->channels[slot];
    volts[slot] = column == NO_CHANNEL ? 0 : r->values[column] * csv->layout.volts_a_unit[column];
    if (analog_is_over_range(volts[slot])) {
      volts[slot] = volts[slot] > 0 ? s->channels[column].high_v : s->channels[column].low_v;
    }
  }
  pass->on_volts(pass, time_ps, volts);
}

static uint64_t columns_of(const scan *pass) {
  uint64_t columns = 0;
  for (size_t slot = 0; slot < pass->count; slot++) {
    columns |= pass->channels[slot] == NO_CHANNEL ? 0 : 1ULL << pass->channels[slot];
  }
  return columns;
}

// Edges can fall on round times by design, so the sample before an edge is asked too.
static void note_precision(source *s, csv_number time, csv_number sample_before, uint64_t line) {
  const table *csv = s->state;
  if (csv->layout.has_time && csv->decimal_unit) {
    precision_note(s, sample_before.digits, sample_before.power + csv->unit_power, line);
    precision_note(s, time.digits, time.power + csv->unit_power, line);
  }
}

static void play_rows(source *s, tokens *t, scan *pass) {
  const table *csv = s->state;
  const double shift_ps = s->time_shift_s * 1e12 + 0.5;
  scan_feed feed = {0};
  row r = {.needed = pass->surveys ? 0 : columns_of(pass)};
  if ((r.needed & csv->not_volts) != 0) {
    t->failed =
        !source_fail(s, 0, "the column '%.40s' is neither logic nor a card's volts " NOT_VOLTS,
                     s->channels[__builtin_ctzll(r.needed & csv->not_volts)].path);
    return;
  }
  uint64_t levels = 0;
  uint64_t gaps = 0;
  uint64_t changed = 0;  // at changed_ps
  uint64_t changed_ps = 0;
  csv_number sample_before = {0};  // the time of a row that changed nothing
  while (!pass->done && next_row(t, &csv->layout, &r)) {
    const uint64_t time_ps = (uint64_t)(int64_t)(r.time_ps + shift_ps);
    if ((r.others & r.needed) != 0 && !csv->analog) {
      tokens_fail(t, "a level is neither 0 nor 1, as those above it are");
      return;
    }
    const uint64_t now =
        ((csv->analog ? slice(csv, &r, levels) : r.ones) & ~r.gaps) | (levels & r.gaps);
    if (now != levels || r.gaps != gaps || r.count == 1) {
      if (time_ps == changed_ps && (changed & (now ^ levels) & r.needed) != 0) {
        t->failed = !precision_fail(s, t->line, "a channel changes twice at one time");
        return;
      }
      changed = (time_ps == changed_ps ? changed : 0) | (r.count == 1 ? 0 : now ^ levels);
      changed_ps = time_ps;
      levels = now;
      gaps = r.gaps;
      note_precision(s, r.time, sample_before, t->line);
      scan_feed_levels(&feed, pass, time_ps, by_slot(pass, levels),
                       gaps == 0 ? 0 : by_slot(pass, gaps));
      sample_before.digits = 0;
    } else {
      sample_before = r.time;
    }
    if (csv->analog && pass->on_volts != NULL) {
      tell_volts(s, pass, &r, time_ps);
    }
  }
  pass->end_ps =
      (uint64_t)(r.time_ps + shift_ps + (csv->layout.has_time ? 0 : csv->layout.time_unit_ps));
}

static bool scan_table(source *s, scan *pass) {
  tokens t;
  memset(s->decades, 0, sizeof s->decades);
  if (start_text(s, &t)) {
    play_rows(s, &t, pass);
  }
  tokens_close(&t);
  return !t.failed;
}

const source_format source_csv = {"CSV", sizeof(table), open_table, scan_table, NULL};
