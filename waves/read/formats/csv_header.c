// What the lines above a CSV's numbers say of its columns: names, units and the sample rate.
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/formats/csv.h"

enum { LABEL_BYTES = 128, LOOKED_AT_ROWS = 32 };

typedef char label[LABEL_BYTES];

typedef struct header {
  source *source;
  csv_layout *layout;
  csv_top top;
  label names[CSV_MAX_CELLS], units[CSV_MAX_CELLS];
  double sigrok_unit_ps;
} header;

typedef struct unit {
  const char *name;
  double size;
} unit;

static const unit times_ps[] = {{"s", 1e12},           {"sec", 1e12},
                                {"second", 1e12},      {"seconds", 1e12},
                                {"ms", 1e9},           {"milliseconds", 1e9},
                                {"us", 1e6},           {"\xC2\xB5s", 1e6},
                                {"\xCE\xBCs", 1e6},    {"\xB5s", 1e6},
                                {"microseconds", 1e6}, {"ns", 1e3},
                                {"nanoseconds", 1e3},  {"ps", 1},
                                {"picoseconds", 1},    {0}};
static const unit volts[] = {{"v", 1},    {"volt", 1},  {"volts", 1}, {"v dc", 1}, {"value", 1},
                             {"ampl", 1}, {"logic", 1}, {"mv", 1e-3}, {0}};
static const unit counts[] = {{"sample", 1}, {"samples", 1}, {"sequence", 1},
                              {"index", 1},  {"nr", 1},      {0}};

// Of the whole text, or of what it has in brackets or after '_'; 0 if it is none of them.
static double size_of(const unit *units, const char *text) {
  const char *mark = strpbrk(text, "([_");
  const char *colon = strchr(text, ':');  // "(Unit: mV)"
  const char *start = mark == NULL ? text : colon > mark ? colon + 1 : mark + 1;
  start += strspn(start, " ");
  const size_t length = strcspn(start, ")]");
  for (; units->name != NULL; units++) {
    if (strlen(units->name) == length && strncasecmp(start, units->name, length) == 0) {
      return units->size;
    }
  }
  return 0;
}

// The number after `key`, with what follows it up to the next delimiter.
static bool find_setting(const char *line, const char *key, label value) {
  const char *at = strcasestr(line, key);
  if (at == NULL) {
    return false;
  }
  at += strlen(key);
  at += strspn(at, " \t:=,;\"\xC2\xA0");
  size_t length = 0;
  for (bool pointed = false; at[length] != '\0' && length + 1 < LABEL_BYTES; length++) {
    const char c = at[length];
    const bool decimal_comma = c == ',' && !pointed && isdigit((unsigned char)at[length + 1]);
    if (!decimal_comma && strchr(",;\t|\"", c) != NULL) {
      break;
    }
    pointed |= decimal_comma || c == '.';
    value[length] = (char)(decimal_comma ? '.' : c == '\xC2' || c == '\xA0' ? ' ' : c);
  }
  while (length > 0 && value[length - 1] == ' ') {
    length--;
  }
  value[length] = '\0';
  return isdigit((unsigned char)value[0]);
}

// With a column of times, sigrok counts in the longest unit that is no longer than a sample.
// Version 0.5 drops the fraction of each step.
static double sigrok_unit_ps(double sample_ps, bool drops_fraction) {
  double unit_ps = (double)MS_PS_PER_SECOND;
  while (unit_ps > sample_ps * (1 + 1e-9)) {
    unit_ps /= 1000;
  }
  return drops_fraction ? sample_ps / floor(sample_ps / unit_ps + 1e-9) : unit_ps;
}

static void read_settings(header *h) {
  source *s = h->source;
  const char *sigrok = NULL;
  for (size_t i = 0; i < h->top.count; i++) {
    const char *line = h->top.lines[i];
    label value;
    if (find_setting(line, "samplerate", value) || find_setting(line, "sample rate", value)) {
      s->sample_period_ps = source_parse_sample_rate(value);
    } else if (find_setting(line, "sample interval", value) || find_setting(line, "tInc", value)) {
      s->sample_period_ps = strtod(value, NULL) * 1e12;
    }
    sigrok = sigrok != NULL ? sigrok : strstr(line, "by libsigrok ");
  }
  if (!(s->sample_period_ps >= 1 && s->sample_period_ps <= 1e12)) {
    s->sample_period_ps = 0;
  }
  if (sigrok != NULL && s->sample_period_ps > 0) {
    h->sigrok_unit_ps = sigrok_unit_ps(s->sample_period_ps, strstr(sigrok, " 0.5") != NULL);
  }
}

static size_t split(const char *line, char delimiter, label cells[CSV_MAX_CELLS]) {
  size_t count = 0;
  memset(cells, 0, CSV_MAX_CELLS * sizeof(label));
  while (*line != '\0' && count < CSV_MAX_CELLS) {
    csv_take_text(&line, delimiter, cells[count++], LABEL_BYTES);
  }
  return count;
}

static bool are_units(const header *h, label cells[CSV_MAX_CELLS]) {
  for (size_t i = 0; i < h->layout->cells; i++) {
    const bool bare = strpbrk(cells[i] + (cells[i][0] != '\0'), "([_") == NULL;
    const double size =
        size_of(times_ps, cells[i]) + size_of(volts, cells[i]) + size_of(counts, cells[i]);
    if (h->layout->uses[i] != CSV_UNUSED && (!bare || size == 0)) {
      return false;
    }
  }
  return true;
}

// The last line above the numbers gives names or units; above units there may be names.
static void read_labels(header *h) {
  const size_t cells = h->layout->cells;
  bool has_units = false;
  for (size_t line = h->top.first_row; line-- > 0;) {
    const char *text = h->top.lines[line];
    if (csv_is_remark(text) && (has_units || strcasestr(text, "time") == NULL || *text != '#')) {
      continue;
    }
    const bool enough = split(text + (*text == '#'), h->layout->delimiter, h->names) >= cells;
    if (!has_units && enough && are_units(h, h->names)) {
      has_units = true;
      memcpy(h->units, h->names, sizeof h->units);
    } else if (enough && h->names[cells - 1][0] != '\0') {
      break;
    } else {
      line = 0;
    }
    memset(h->names, 0, sizeof h->names);
  }
  for (size_t i = 0; i < CSV_MAX_CELLS; i++) {  // Rigol's
    const char *at = h->units[i];
    csv_number step;
    if (strcasecmp(h->names[i], "Increment") == 0 &&
        csv_take_number(&at, ';', &step) == CSV_NUMBER) {
      h->source->sample_period_ps = fmin(fmax(csv_value(step) * 1e12, 1), 1e12);
    }
  }
}

static double size_in_column(const header *h, const unit *units, size_t cell) {
  const double size = size_of(units, h->units[cell]);
  return size != 0 ? size : size_of(units, h->names[cell]);
}

static bool is_labelled_time(const header *h, size_t cell) {
  return strncasecmp(h->names[cell], "time", strlen("time")) == 0 ||
         size_in_column(h, times_ps, cell) != 0;
}

static bool column_rises(const header *h, size_t cell) {
  const char delimiter = h->layout->delimiter;
  size_t rows = 0;
  double last = -INFINITY;
  for (size_t line = h->top.first_row; line < h->top.count && rows < LOOKED_AT_ROWS; line++) {
    const char *at = h->top.lines[line];
    csv_number number;
    for (size_t i = 0; i < cell; i++) {
      csv_take_text(&at, delimiter, NULL, 0);
    }
    if (csv_take_number(&at, delimiter, &number) == CSV_NUMBER) {
      if (csv_value(number) <= last) {
        return false;
      }
      last = csv_value(number);
      rows++;
    }
  }
  return rows > 2;
}

static bool is_labelled_count(const header *h, size_t cell) {
  return size_in_column(h, counts, cell) != 0;
}

// The first column of numbers that passes; or CSV_MAX_CELLS.
static size_t find_column(const header *h, bool (*passes)(const header *h, size_t cell)) {
  for (size_t cell = 0; cell < h->layout->cells; cell++) {
    if (h->layout->uses[cell] == CSV_CHANNEL && passes(h, cell)) {
      return cell;
    }
  }
  return CSV_MAX_CELLS;
}

static bool is_any(const header *h, size_t cell) {
  return cell < h->layout->cells;
}

static void find_time(header *h) {
  csv_layout *layout = h->layout;
  const source *s = h->source;
  const size_t first = find_column(h, is_any);
  const size_t counted = find_column(h, is_labelled_count);
  size_t cell = find_column(h, is_labelled_time);
  if (cell == CSV_MAX_CELLS) {
    const bool may_be_time = first + 1 < layout->cells && column_rises(h, first);
    cell = counted < CSV_MAX_CELLS || !may_be_time ? counted : first;
  } else if (counted < CSV_MAX_CELLS || (cell != first && h->names[first][0] == '\0')) {
    layout->uses[counted < CSV_MAX_CELLS ? counted : first] = CSV_UNUSED;  // it numbers the rows
  }
  layout->has_time = cell < CSV_MAX_CELLS;
  if (layout->has_time) {
    layout->uses[cell] = CSV_TIME;
  }
  if (cell == counted) {
    layout->time_unit_ps = s->asked_period_ps > 0 ? s->asked_period_ps : s->sample_period_ps;
  } else if (h->sigrok_unit_ps > 0) {
    layout->time_unit_ps = h->sigrok_unit_ps;
  } else {
    const double unit_ps = size_in_column(h, times_ps, cell);
    layout->time_unit_ps = unit_ps != 0 ? unit_ps : (double)MS_PS_PER_SECOND;
  }
}

static void read_listed_names(header *h) {
  char *list = NULL;
  for (size_t line = 0; line < h->top.first_row && list == NULL; line++) {
    list = csv_find_channel_list(h->top.lines[line]);
  }
  for (char *c = list; c != NULL && *c != '\0'; c++) {
    *c = (char)(strchr(";\t|", *c) != NULL ? ',' : *c == '"' ? ' ' : *c);
  }
  const char *at = list == NULL ? "" : list;
  for (size_t cell = 0; cell < h->layout->cells; cell++) {
    if (h->layout->uses[cell] == CSV_CHANNEL && h->names[cell][0] == '\0') {
      csv_take_text(&at, ',', h->names[cell], LABEL_BYTES);
    }
  }
}

static bool add_channel(header *h, size_t cell) {
  csv_layout *layout = h->layout;
  char *name = h->names[cell];
  const double size = size_in_column(h, volts, cell);
  if (layout->columns == SCAN_MAX_CHANNELS) {
    return source_fail(h->source, layout->first_line, "there are more than %d channels",
                       SCAN_MAX_CHANNELS);
  }
  if (strncasecmp(name, "Data[", strlen("Data[")) == 0) {
    return source_fail(h->source, 0,
                       "this export packs all channels into one number: export it "
                       "again with one column for each channel");
  }
  char *bracket = size_of(volts, name) != 0 ? strpbrk(name, "([") : NULL;
  if (bracket != NULL) {
    bracket[bracket > name && bracket[-1] == ' ' ? -1 : 0] = '\0';
  }
  if (name[0] == '\0') {
    (void)snprintf(name, LABEL_BYTES, "%zu", layout->columns);
  }
  layout->known_logic |= strcasecmp(h->units[cell], "logic") == 0;
  layout->volts_a_unit[layout->columns] = size != 0 ? size : 1;
  return source_add_channel(h->source, name, (channel){.signal = layout->columns++});
}

static bool understand(header *h) {
  csv_layout *layout = h->layout;
  if (!csv_find_rows(h->source, &h->top, layout)) {
    return false;
  }
  read_settings(h);
  read_labels(h);
  find_time(h);
  read_listed_names(h);
  for (size_t cell = 0; cell < layout->cells; cell++) {
    if (layout->uses[cell] == CSV_CHANNEL && !add_channel(h, cell)) {
      return false;
    }
  }
  if (layout->columns == 0) {
    return source_fail(h->source, layout->first_line, "the rows have times, but no levels");
  }
  return layout->time_unit_ps > 0 ||
         source_fail(h->source, layout->first_line,
                     "the rows have no times, and no sample rate stands above them: "
                     "give it with --sample-rate");
}

bool csv_read_header(source *s, tokens *t, csv_layout *layout) {
  header *h = calloc(1, sizeof *h);
  if (h == NULL) {
    return source_out_of_memory(s);
  }
  h->source = s;
  h->layout = layout;
  bool kept = true;
  while (kept && h->top.count < CSV_TOP_LINES && tokens_next_line(t)) {
    h->top.numbers[h->top.count] = t->line;
    h->top.lines[h->top.count] = strndup(t->word, CSV_MAX_HEADER_LINE_BYTES);
    kept = h->top.lines[h->top.count++] != NULL || source_out_of_memory(s);
  }
  const bool read = kept && !t->failed && understand(h);
  for (size_t i = 0; i < h->top.count; i++) {
    free(h->top.lines[i]);
  }
  free(h);
  return read;
}
