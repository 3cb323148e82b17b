#include <math.h>
#include <string.h>

#include "memosim/waves/read/formats/csv.h"

enum { MOST_EXPONENT = 999 };
static const uint64_t most_digits = 100000000000000000;  // another fits in 64 bits

static inline bool is_digit(char c) {
  return (unsigned char)(c - '0') <= 9;
}

static inline const char *skip_blanks(const char *at, char delimiter) {
  for (;;) {
    if (*at == ' ' || (*at == '\t' && delimiter != '\t')) {
      at++;
    } else if (at[0] == '\xC2' && at[1] == '\xA0') {  // a no-break space
      at += 2;
    } else {
      return at;
    }
  }
}

static const char *take_exponent(const char *at, csv_number *n) {
  const bool negative = at[1] == '-';
  const char *digit = at + 1 + (negative || at[1] == '+');
  if (!is_digit(*digit)) {
    return at;
  }
  int exponent = 0;
  for (; is_digit(*digit); digit++) {
    exponent = exponent > MOST_EXPONENT ? exponent : exponent * 10 + (*digit - '0');
  }
  n->power += negative ? -exponent : exponent;
  return digit;
}

// Unlike strtod it is fast, takes a decimal comma, and tells how many digits were written.
// Returns `start` if there is no number.
static inline const char *take_digits(const char *start, bool comma_is_decimal,
                                      csv_number *number) {
  const char *at = start;
  csv_number n = {.negative = *at == '-'};
  if (at[0] == '\xE2' && at[1] == '\x88' && at[2] == '\x92') {  // a typographic minus
    n.negative = true;
    at += 3;
  } else {
    at += *at == '-' || *at == '+';
  }
  bool any = is_digit(*at);
  for (; is_digit(*at); at++) {
    n.power += n.digits >= most_digits;
    n.digits = n.digits >= most_digits ? n.digits : n.digits * 10 + (uint64_t)(*at - '0');
  }
  if (*at == '.' || (*at == ',' && comma_is_decimal)) {
    any |= is_digit(*++at);
    for (; is_digit(*at); at++) {
      if (n.digits < most_digits) {
        n.digits = n.digits * 10 + (uint64_t)(*at - '0');
        n.power--;
      }
    }
  }
  if (!any) {
    return start;
  }
  at = (*at | 0x20) == 'e' ? take_exponent(at, &n) : at;
  *number = n;
  return at;
}

static bool is_over_range_mark(const char *text) {
  static const char *const marks[] = {"\xE2\x88\x9E", "inf",      "infinity", "1.#INF",   "ol",
                                      "over",         "overload", "overflow", "overrange"};
  for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
    if (strcasecmp(text, marks[i]) == 0) {
      return true;
    }
  }
  return false;
}

// Takes out blanks, and what groups the digits of "1,050.5", "1.050,5" and "1.050 000". Returns
// whether any digits were grouped.
static bool ungroup(char *text) {
  const char *mark =
      strchr(text, ',') != NULL && strchr(text, '.') != NULL ? strpbrk(text, ",.") : " ";
  const char separator = *mark;
  bool grouped = false;
  char *end = text;
  for (const char *c = text; *c != '\0';) {
    const char *next = *c == separator ? c + 1 : skip_blanks(c, ',');
    const bool groups = next != c && strspn(next, "0123456789") == 3;
    grouped |= groups;
    if (groups || (next != c && *c != ',' && *c != '.' && !is_digit(*next))) {
      c = next;
    } else {
      *end++ = *c++;
    }
  }
  *end = '\0';
  return grouped;
}

// The rare cells: a mark for "over range", a number with its unit, and one in groups of digits.
static csv_cell take_worded_number(const char **at, char delimiter, csv_number *number) {
  char text[40];
  csv_take_text(at, delimiter, text, sizeof text);
  const bool grouped = ungroup(text);
  if (is_over_range_mark(text + (*text == '-' || *text == '+'))) {
    *number = (csv_number){.digits = 99, .power = 36, .negative = *text == '-'};
    return CSV_NUMBER;
  }
  const char *unit = take_digits(text, true, number);
  if (unit != text && *unit == '\0' && grouped) {
    return CSV_NUMBER;
  }
  const double size = strcmp(unit, "V") == 0    ? 1
                      : strcmp(unit, "mV") == 0 ? 1e-3
                                                : units_time_ps(unit, strlen(unit)) * 1e-12;
  if (unit == text || size == 0) {
    return CSV_TEXT;
  }
  number->power += (int)lround(log10(size));
  number->has_unit = true;
  return CSV_NUMBER;
}

csv_cell csv_take_number(const char **at, char delimiter, csv_number *number) {
  const char *start = skip_blanks(*at, delimiter);
  const bool quoted = *start == '"';
  start = quoted ? skip_blanks(start + 1, delimiter) : start;
  const char *end = take_digits(start, quoted || delimiter != ',', number);
  csv_cell kind = end != start ? CSV_NUMBER : CSV_EMPTY;
  if (kind == CSV_EMPTY && (*end | 0x20) == 'x') {
    kind = CSV_GAP;
    end++;
  }
  const char *after = skip_blanks(end, delimiter);
  if (quoted && *after == '"') {
    end = after + 1;
    after = skip_blanks(end, delimiter);
  }
  if (*after != delimiter && *after != '\0' && !(delimiter == ' ' && after != end)) {
    return take_worded_number(at, delimiter, number);
  }
  *at = after + (*after == delimiter);
  return kind;
}

void csv_take_text(const char **at, char delimiter, char *text, size_t size) {
  size_t length = 0;
  size_t kept = 0;  // without the blanks at its end
  const char *c = skip_blanks(*at, delimiter);
  for (bool quoted = false; *c != '\0' && (quoted || *c != delimiter); c++) {
    const bool blank =
        *c == ' ' || *c == '\t' || *c == '\xA0' || (c[0] == '\xC2' && c[1] == '\xA0');
    quoted ^= *c == '"';
    if (*c != '"' && length + 1 < size && (length > 0 || !blank)) {
      text[length++] = *c;
      kept = blank ? kept : length;
    }
  }
  *at = c + (*c != '\0');
  if (size > 0) {
    text[kept] = '\0';
  }
}

double csv_value(csv_number number) {
  static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
  const unsigned size = (unsigned)(number.power < 0 ? -number.power : number.power);
  const double scale =
      size < sizeof powers / sizeof powers[0] ? powers[size] : pow(10, fmin(size, 200));
  const double digits = (double)(int64_t)number.digits;
  const double value = number.power < 0 ? digits / scale : digits * scale;
  return number.negative ? -value : value;
}

// "#VALUE!", "#NAME?", "#N/A", or the "####" of a column that was too narrow.
static bool is_spreadsheet_error(const char *line) {
  const size_t length = strcspn(line, " \t\",;|");
  const bool alone = line[length] == '\0';
  return line[length - 1] == '!' || line[length - 1] == '?' || strncmp(line, "#N/A", 4) == 0 ||
         (!alone && length > 2 && strspn(line, "#") == length && line[length] != ' ');
}

bool csv_is_time_alone(const char *line) {
  csv_number number;
  line += *line == '"';
  const char *rest = take_digits(line, strpbrk(line, ";\t|\"") != NULL, &number);
  return rest != line && strpbrk(rest, ",;\t|") != NULL && rest[strspn(rest, " \t\",;|")] == '\0';
}

bool csv_is_echo(const char *line) {
  const char *unit = strstr(line, "V DC");
  return unit != NULL && strstr(line, ": ") != NULL && strcmp(unit, "V DC") == 0 &&
         strchr(line, ',') == NULL;
}

bool csv_is_remark(const char *line) {
  line += strspn(line, " \t\"");
  const char *rest = line + strspn(line, " \t\",;|");
  const bool comment = (*line == '#' && !is_spreadsheet_error(line)) ||
                       (*line == ';' && !is_digit(*rest) && *rest != '-');
  return comment || *rest == '\0' || csv_is_echo(line);
}
