#include "memosim/waves/read/units.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

double units_time_ps(const char *word, size_t length) {
  // Micro is also written with Unicode's two signs, and with that of Windows-1252.
  static const struct {
    const char *name;
    double ps;
  } prefixes[] = {{"", 1e12},        {"m", 1e9},        {"milli", 1e9}, {"u", 1e6}, {"micro", 1e6},
                  {"\xC2\xB5", 1e6}, {"\xCE\xBC", 1e6}, {"\xB5", 1e6},  {"n", 1e3}, {"nano", 1e3},
                  {"p", 1},          {"pico", 1},       {"f", 1e-3}};
  static const char *const seconds[] = {"s", "sec", "secs", "second", "seconds"};
  for (size_t p = 0; p < sizeof prefixes / sizeof *prefixes; p++) {
    const size_t at = strlen(prefixes[p].name);
    for (size_t i = 0; i < sizeof seconds / sizeof *seconds; i++) {
      if (at + strlen(seconds[i]) == length && strncasecmp(word, prefixes[p].name, at) == 0 &&
          strncasecmp(word + at, seconds[i], length - at) == 0) {
        return prefixes[p].ps;
      }
    }
  }
  return 0;
}

double units_parse_duration_ps(const char *text, double bare_unit_ps) {
  char *unit = NULL;
  const double number = strtod(text, &unit);
  const double count = unit != text ? number : *text != '\0';
  unit += strspn(unit, " ");
  const double ps = count * (*unit == '\0' ? bare_unit_ps : units_time_ps(unit, strlen(unit)));
  return ps >= 1e-3 && ps <= 1e15 ? ps : 0;
}

double units_parse_rate_ps(const char *text) {
  static const char prefixes[] = "kmgt";
  char *unit = NULL;
  double hz = strtod(text, &unit);
  unit += strspn(unit, " ");
  const char *prefix = *unit == '\0' ? NULL : strchr(prefixes, tolower((unsigned char)*unit));
  for (const char *step = prefixes; prefix != NULL && step <= prefix; step++) {
    hz *= 1000;
  }
  unit += prefix != NULL;
  const bool valid = (*unit == '\0' || strcasecmp(unit, "Hz") == 0) && hz >= 1 && hz <= 1e12;
  return valid ? 1e12 / hz : 0;
}
