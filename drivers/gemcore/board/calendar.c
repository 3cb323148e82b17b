#include "memosim/drivers/gemcore/board/calendar.h"

#include <string.h>

enum { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND };
enum { SECONDS_PER_DAY = 86400, DAYS_PER_CENTURY = 36525 };

// Months count from January of year 00.
static unsigned days_in(unsigned month) {
  static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
  return days[month % 12] + (month % 48 == 1 ? 1U : 0U);
}

void gemcore_calendar_get(const gemcore_calendar *calendar, uint8_t *date) {
  const uint64_t seconds = calendar->ms / 1000;
  const unsigned time = (unsigned)(seconds % SECONDS_PER_DAY);
  unsigned day = (unsigned)(seconds / SECONDS_PER_DAY % DAYS_PER_CENTURY);
  unsigned month = 0;
  while (day >= days_in(month)) {
    day -= days_in(month++);
  }
  const unsigned fields[] = {month / 12,  month % 12 + 1, day + 1,
                             time / 3600, time / 60 % 60, time % 60};
  for (unsigned i = 0; i < GEMCORE_DATE_BYTES; i++) {
    date[i] = (uint8_t)(fields[i] / 10 << 4 | fields[i] % 10);
  }
}

bool gemcore_calendar_set(gemcore_calendar *calendar, const uint8_t *date) {
  uint64_t fields[GEMCORE_DATE_BYTES];
  for (unsigned i = 0; i < GEMCORE_DATE_BYTES; i++) {
    fields[i] = (date[i] >> 4) * 10U + (date[i] & 0x0FU);
  }
  uint64_t days = fields[DAY] - 1;
  for (unsigned month = 0; month + 1 < fields[YEAR] * 12 + fields[MONTH]; month++) {
    days += days_in(month);
  }
  const gemcore_calendar set = {
      (((days * 24 + fields[HOUR]) * 60 + fields[MINUTE]) * 60 + fields[SECOND]) * 1000};
  // A field that is out of range, or not BCD, reads back as something else.
  uint8_t read_back[GEMCORE_DATE_BYTES];
  gemcore_calendar_get(&set, read_back);
  if (memcmp(read_back, date, sizeof read_back) != 0) {
    return false;
  }
  *calendar = set;
  return true;
}
