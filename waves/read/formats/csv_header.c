// What the lines above a CSV's numbers say of its columns: names, units and the sample rate.
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/waves/read/formats/csv.h"

enum { LABEL_BYTES = 128, LOOKED_AT_ROWS = 32, MOST_EMPTY_ROWS = 1 << 20 };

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

static const unit volts[] = {
    {"v", 1},         {"volt", 1},  {"volts", 1}, {"voltage", 1},       {"value", 1}, {"ampl", 1},
    {"amplitude", 1}, {"logic", 1}, {"mv", 1e-3}, {"millivolts", 1e-3}, {0}};
static const unit counts[] = {{"sample", 1}, {"samples", 1}, {"sequence", 1},
                              {"index", 1},  {"nr", 1},      {0}};
static const unit fillers[] = {{"unit", 1}, {"dc", 1}, {0}};
static const unit *const times = NULL;  // units.c has them

// Moves *at to the next run of letters, and returns its length.
static size_t next_word(const char **at) {
  size_t length = 0;
  while (**at != '\0' && !isalpha((unsigned char)**at) && (unsigned char)**at < 0x80) {
    ++*at;
  }
  while (isalpha((unsigned char)(*at)[length]) || (unsigned char)(*at)[length] >= 0x80) {
    length++;
  }
  return length;
}

static double size_of_word(const unit *units, const char *word, size_t length) {
  for (; units != NULL && units->name != NULL; units++) {
    if (strlen(units->name) == length && strncasecmp(word, units->name, length) == 0) {
      return units->size;
    }
  }
  return units == times ? units_time_ps(word, length) : 0;
}

// Of the last word that is one of them, as in "Time (s)", "t/usec" or "io_mV"; or 0.
static double size_of(const unit *units, const char *text) {
  double size = 0;
  for (size_t length = 0; (length = next_word(&text)) > 0; text += length) {
    const double found =
        units == volts && text[length] == '_' ? 0 : size_of_word(units, text, length);
    size = found != 0 ? found : size;
  }
  return size;
}

// "Volt", "(Unit: mV)" and "-" say nothing but a unit.
static bool is_unit_alone(const char *text) {
  const bool has_digits = strpbrk(text, "0123456789") != NULL;
  for (size_t length = 0; (length = next_word(&text)) > 0; text += length) {
    if (size_of_word(times, text, length) + size_of_word(volts, text, length) +
            size_of_word(counts, text, length) + size_of_word(fillers, text, length) ==
        0) {
      return false;
    }
  }
  return !has_digits;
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
      s->sample_period_ps = units_parse_rate_ps(value);
    } else if (find_setting(line, "sample interval", value) || find_setting(line, "tInc", value)) {
      s->sample_period_ps = units_parse_duration_ps(value, 1e12);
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

// What a line of labels has to say of the columns of numbers.
typedef enum label_line {
  OF_UNITS,
  OF_QUANTITIES,  // such as "Time (s), Voltage (V)", or any that gives two columns one name
  OF_NUMBERS,     // the channels' own, or a setting's
  OF_NAMES,
} label_line;

static label_line classify(const header *h, label cells[CSV_MAX_CELLS]) {
  const csv_layout *layout = h->layout;
  bool units = true;
  bool clash = false;
  for (size_t i = 0; i < layout->cells; i++) {
    units &= layout->uses[i] == CSV_UNUSED || is_unit_alone(cells[i]);
    for (size_t other = 0; other < i && layout->uses[i] != CSV_UNUSED; other++) {
      clash |= cells[i][0] != '\0' && strcmp(cells[i], cells[other]) == 0;
    }
  }
  const char *last = cells[layout->cells - 1];
  csv_number number;
  return units                                                ? OF_UNITS
         : clash || is_unit_alone(last)                       ? OF_QUANTITIES
         : csv_take_number(&last, ';', &number) == CSV_NUMBER ? OF_NUMBERS
                                                              : OF_NAMES;
}

static bool heads_channel_names(const char *first_cell) {
  return strcasestr(first_cell, "channel") != NULL || strcasestr(first_cell, "source") != NULL ||
         strcasestr(first_cell, "name") != NULL;
}

// Upwards from the numbers come units or quantities, perhaps settings, and then the names.
static void read_label_lines(header *h) {
  csv_layout *layout = h->layout;
  label cells[CSV_MAX_CELLS];
  bool has_units = false;
  bool has_quantities = false;
  bool adjoins = true;
  for (size_t line = h->top.first_row; line-- > 0;) {
    const char *text = h->top.lines[line];
    if (csv_is_remark(text) && (has_units || strcasestr(text, "time") == NULL || *text != '#')) {
      continue;
    }
    const size_t count = split(text + (*text == '#'), layout->delimiter, cells);
    const label_line kind = classify(h, cells);
    const bool is_setting = strpbrk(cells[0], "=") != NULL || strncmp(cells[0], "Radix", 5) == 0;
    if (is_setting || (kind != OF_UNITS && count < layout->cells && has_units)) {
      adjoins &= is_setting;
      continue;
    }
    layout->labels_more |= count > layout->cells;
    if (!has_units && count + 1 >= layout->cells && kind <= OF_QUANTITIES) {
      has_units = true;
      has_quantities = kind == OF_QUANTITIES;
      memcpy(h->units, cells, sizeof cells);
      memcpy(h->names, cells, has_quantities ? sizeof cells : 0);
      continue;
    }
    const bool are_names = has_quantities
                               ? kind == OF_NAMES && (adjoins || heads_channel_names(cells[0]))
                               : adjoins && cells[layout->cells - 1][0] != '\0';
    memcpy(h->names, cells, are_names ? sizeof cells : 0);
    if (!has_quantities || (are_names && heads_channel_names(cells[0]))) {
      return;
    }
    adjoins = false;
  }
}

static void read_labels(header *h) {
  read_label_lines(h);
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

// What a column's first numbers are like.
typedef struct column_look {
  size_t rows;
  bool not_logic, falls, stalls, has_fractions, has_units;
} column_look;

static column_look look_at(const header *h, size_t cell) {
  const char delimiter = h->layout->delimiter;
  column_look look = {0};
  double last = -INFINITY;
  for (size_t line = h->top.first_row; line < h->top.count && look.rows < LOOKED_AT_ROWS; line++) {
    const char *at = h->top.lines[line];
    csv_number number;
    for (size_t i = 0; i < cell; i++) {
      csv_take_text(&at, delimiter, NULL, 0);
    }
    if (csv_take_number(&at, delimiter, &number) == CSV_NUMBER) {
      const double value = csv_value(number);
      look.rows++;
      look.not_logic |= value != 0 && value != 1;
      look.falls |= value < last;
      look.stalls |= value == last;
      look.has_fractions |= value != floor(value);
      look.has_units |= number.has_unit;
      last = value;
    }
  }
  return look;
}

static bool is_any(const header *h, size_t cell) {
  return cell < h->layout->cells;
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

// A signal may be called "timeout", "rst_s" or "sample_en", so its numbers must fit too.
static bool is_labelled_time(const header *h, size_t cell) {
  const bool named =
      strncasecmp(h->names[cell], "time", 4) == 0 || strncasecmp(h->units[cell], "time", 4) == 0;
  const bool is_first = cell == find_column(h, is_any);
  const column_look look = look_at(h, cell);
  return (named && is_first) || ((named || size_in_column(h, times, cell) != 0) && look.not_logic &&
                                 (is_first || !look.falls));
}

static bool is_labelled_count(const header *h, size_t cell) {
  const column_look look = look_at(h, cell);
  return size_in_column(h, counts, cell) != 0 && size_in_column(h, times, cell) == 0 &&
         look.not_logic && !look.has_fractions;
}

static void find_time_unit(header *h, size_t cell, bool counts_samples) {
  csv_layout *layout = h->layout;
  source *s = h->source;
  const double period_ps = s->asked_period_ps > 0 ? s->asked_period_ps : s->sample_period_ps;
  const column_look look = layout->has_time ? look_at(h, cell) : (column_look){0};
  // A label with a figure, as "t (10 ns)", is not understood.
  const char *text = !layout->has_time                     ? ""
                     : size_of(times, h->units[cell]) != 0 ? h->units[cell]
                                                           : h->names[cell];
  const double labelled_ps =
      strpbrk(text + strcspn(text, "([/ _"), "0123456789") == NULL ? size_of(times, text) : 0;
  layout->times_have_units = look.has_units;
  layout->time_unit_ps = look.has_units          ? 1e12
                         : s->asked_unit_ps > 0  ? s->asked_unit_ps
                         : counts_samples        ? period_ps
                         : h->sigrok_unit_ps > 0 ? h->sigrok_unit_ps
                                                 : labelled_ps;
  if (layout->time_unit_ps == 0 && !counts_samples) {
    const bool are_samples = period_ps > 0 && !look.has_fractions;
    s->time_unit = are_samples ? CAPTURE_UNIT_SAMPLES : CAPTURE_UNIT_SECONDS;
    layout->time_unit_ps = are_samples ? period_ps : 1e12;
  }
}

static void find_time(header *h) {
  csv_layout *layout = h->layout;
  const size_t first = find_column(h, is_any);
  const size_t counted = find_column(h, is_labelled_count);
  size_t cell = find_column(h, is_labelled_time);
  if (cell == CSV_MAX_CELLS) {
    const column_look look = look_at(h, first);
    const bool may_be_time =
        first + 1 < layout->cells && look.rows > 2 && !look.falls && !look.stalls;
    cell = counted < CSV_MAX_CELLS || !may_be_time ? counted : first;
  } else if (counted == CSV_MAX_CELLS && cell != first && h->names[first][0] == '\0') {
    layout->uses[first] = CSV_UNUSED;  // it numbers the rows
  }
  for (size_t other = 0; (other = find_column(h, is_labelled_count)) < CSV_MAX_CELLS;) {
    layout->uses[other] = CSV_UNUSED;
  }
  layout->has_time = cell < CSV_MAX_CELLS;
  if (layout->has_time) {
    layout->uses[cell] = CSV_TIME;
  }
  find_time_unit(h, cell, cell == counted);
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

// As "state[3:0]", or Logic 1's "Data[Hex]".
static bool is_bus(const char *name) {
  const char *range = strrchr(name, '[');
  const char *colon = range != NULL ? strchr(range, ':') : NULL;
  return strncasecmp(name, "Data[", strlen("Data[")) == 0
             ? colon != NULL || isalpha((unsigned char)name[5])
             : colon != NULL && strtol(range + 1, NULL, 10) != strtol(colon + 1, NULL, 10);
}

static bool add_channel(header *h, size_t cell) {
  csv_layout *layout = h->layout;
  char *name = h->names[cell];
  const double size = look_at(h, cell).has_units ? 1 : size_in_column(h, volts, cell);
  if (layout->columns == SCAN_MAX_CHANNELS || is_bus(name)) {
    layout->uses[cell] = CSV_UNUSED;
    return is_bus(name)
               ? source_leave_out(h->source, "the bus '%.40s' (export one column for each channel)",
                                  name)
               : source_leave_out(h->source, "the columns after the first %d channels",
                                  SCAN_MAX_CHANNELS);
  }
  char *bracket = strpbrk(name, "([");
  if (bracket != NULL && size_of(volts, bracket) != 0) {
    bracket[bracket > name && bracket[-1] == ' ' ? -1 : 0] = '\0';
  }
  if (name[0] == '\0') {
    (void)snprintf(name, LABEL_BYTES, "%zu", layout->columns);
  }
  layout->known_logic |= strcasecmp(h->units[cell], "logic") == 0;
  layout->volts_a_unit[layout->columns] = size != 0 ? size : 1;
  return source_add_column(h->source, name, layout->columns++);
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
  if (layout->columns == 0 && h->source->left_out[0] == '\0') {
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
  size_t empty_rows = 0;  // in a run; an oscilloscope may start with thousands
  while (kept && h->top.count < CSV_TOP_LINES && tokens_next_line(t)) {
    empty_rows = csv_is_time_alone(t->word) ? empty_rows + 1 : 0;
    if ((empty_rows > LOOKED_AT_ROWS && empty_rows < MOST_EMPTY_ROWS) || csv_is_echo(t->word)) {
      continue;
    }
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
