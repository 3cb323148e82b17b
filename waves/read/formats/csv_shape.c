// Finds where a CSV's rows of numbers start. Titles and settings may hold numbers too, so the shape
// of a row is taken from as far down as possible.
#include <string.h>

#include "memosim/waves/read/formats/csv.h"

enum { TEKTRONIX_SETTING_CELLS = 3 };  // the older ones write their settings beside the first rows
static const char delimiters[] = ",;\t| ";

typedef struct shape {
  size_t cells;  // up to the last number
  size_t numbers, texts;
  bool is_number[CSV_MAX_CELLS];
} shape;

static shape shape_of(const char *at, char delimiter, size_t skipped) {
  shape found = {0};
  for (size_t cell = 0; *at != '\0' && cell < CSV_MAX_CELLS; cell++) {
    csv_number number;
    const csv_cell kind = csv_take_number(&at, delimiter, &number);
    found.is_number[cell] = cell >= skipped && (kind == CSV_NUMBER || kind == CSV_GAP);
    found.numbers += found.is_number[cell];
    found.texts += cell >= skipped && kind == CSV_TEXT;
    found.cells = found.is_number[cell] ? cell + 1 : found.cells;
  }
  return found;
}

static bool are_alike(const shape *a, const shape *b) {
  return memcmp(a->is_number, b->is_number, sizeof a->is_number) == 0;
}

// A bus in hexadecimal is a number in some rows and text in others.
static bool covers(const shape *line, const shape *row) {
  for (size_t cell = 0; cell < row->cells; cell++) {
    if (row->is_number[cell] && !line->is_number[cell]) {
      return false;
    }
  }
  return true;
}

// The nearest line above that is no remark; or top->count.
static size_t line_above(const csv_top *top, size_t line) {
  while (line-- > 0) {
    if (!csv_is_remark(top->lines[line])) {
      return line;
    }
  }
  return top->count;
}

char *csv_find_channel_list(char *line) {
  char *list = strstr(line, "Channels (");
  list = list == NULL ? NULL : strstr(list, "):");
  return list == NULL ? NULL : list + strlen("):");
}

// Channels that are named by numbers make a line of labels look like a row.
static bool repeats_channel_list(const csv_top *top, size_t line) {
  static const char between[] = " \t\",;|";
  const char *list = NULL;
  for (size_t above = line; above-- > 0 && list == NULL && csv_is_remark(top->lines[above]);) {
    list = csv_find_channel_list(top->lines[above]);
  }
  for (const char *at = top->lines[line]; list != NULL; at++, list++) {
    at += strspn(at, between);
    list += strspn(list, between);
    if (*at != *list || *at == '\0') {
      return *at == *list;
    }
  }
  return false;
}

// Of the last two lines that are alike, and are not mostly text. The very last may be cut.
static shape find_shape(const csv_top *top, size_t skipped, char *delimiter) {
  shape best = {0};
  size_t line = line_above(top, top->count);
  line = top->count > 3 && line < top->count ? line_above(top, line) : line;
  for (size_t above = 0; line < top->count && best.numbers == 0; line = above) {
    above = line_above(top, line);
    for (const char *d = delimiters; *d != '\0' && above < top->count; d++) {
      const shape lower = shape_of(top->lines[line], *d, skipped);
      const shape upper = shape_of(top->lines[above], *d, skipped);
      if (lower.numbers > best.numbers && (lower.numbers > lower.texts || lower.numbers > 2) &&
          are_alike(&lower, &upper)) {
        best = lower;
        *delimiter = *d;
      }
    }
  }
  return best;
}

// A first row with a spoilt cell must give an error, and not pass for labels. It has labels above
// it.
static bool is_spoilt_row(const csv_top *top, size_t line, const csv_layout *layout,
                          size_t skipped) {
  const size_t above = line < top->count ? line_above(top, line) : line;
  if (above == top->count) {
    return false;
  }
  const char *text = top->lines[line];
  const shape own = shape_of(text, layout->delimiter, skipped);
  const shape labels = shape_of(top->lines[above], layout->delimiter, skipped);
  const bool follows_row =
      labels.numbers + labels.texts >= layout->cells || csv_is_time_alone(top->lines[above]);
  return own.numbers > 0 && (own.is_number[skipped] || own.cells <= layout->cells) &&
         (own.texts == 0 || own.numbers + own.texts >= layout->cells) && follows_row &&
         strcasestr(text, "time") == NULL && strstr(text, "x-axis") == NULL &&
         strpbrk(text, "=:") == NULL;
}

static bool has_dates(const csv_top *top) {
  const char *row = top->count > 2 ? top->lines[top->count - 2] : "";
  row += *row == '"';
  return strspn(row, "0123456789") == 4 && row[4] == '-' && strchr(row, ':') != NULL;
}

bool csv_find_rows(source *s, csv_top *top, csv_layout *layout) {
  if (has_dates(top)) {
    return source_fail(s, 0,
                       "the times are dates: export them as seconds, without ISO 8601 timestamps");
  }
  const bool has_settings = top->count > 0 && strstr(top->lines[0], "Record Length") != NULL &&
                            shape_of(top->lines[0], ',', TEKTRONIX_SETTING_CELLS).numbers > 1;
  const size_t skipped = has_settings ? TEKTRONIX_SETTING_CELLS : 0;
  const shape row = find_shape(top, skipped, &layout->delimiter);
  layout->cells = row.cells;
  for (size_t cell = 0; cell < row.cells; cell++) {
    layout->uses[cell] = row.is_number[cell] ? CSV_CHANNEL : CSV_UNUSED;
  }
  size_t first = top->count;
  for (size_t line = top->count; line-- > 1 && row.numbers > 0;) {
    const size_t above = line_above(top, line);
    const shape lower = shape_of(top->lines[line], layout->delimiter, skipped);
    if (above < top->count && covers(&lower, &row) && !repeats_channel_list(top, above)) {
      const shape upper = shape_of(top->lines[above], layout->delimiter, skipped);
      first = covers(&upper, &row) ? above : first;
    }
  }
  while (first < top->count && is_spoilt_row(top, line_above(top, first), layout, skipped)) {
    first = line_above(top, first);
  }
  if (first >= top->count || first >= CSV_MAX_HEADER_LINES) {
    return source_fail(s, 0,
                       "no rows of numbers start within %d lines: this is no VCD, FST or sigrok "
                       "file, nor a CSV of samples. Export the raw data, not a decoder's table",
                       CSV_MAX_HEADER_LINES);
  }
  top->first_row = first;
  layout->first_line = top->numbers[first];
  return true;
}
