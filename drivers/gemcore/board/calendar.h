// The real-time clock. It has two digits of year, and every fourth one is a leap year.
#ifndef MEMOSIM_DRIVERS_GEMCORE_BOARD_CALENDAR_H
#define MEMOSIM_DRIVERS_GEMCORE_BOARD_CALENDAR_H

#include <stdbool.h>
#include <stdint.h>

enum { GEMCORE_DATE_BYTES = 6 };  // year, month, day, hour, minute and second, in BCD

typedef struct gemcore_calendar {
  uint64_t ms;  // since the start of a year 00
} gemcore_calendar;

// False, and nothing changes, if there is no such time.
bool gemcore_calendar_set(gemcore_calendar *calendar, const uint8_t *date);
void gemcore_calendar_get(const gemcore_calendar *calendar, uint8_t *date);

#endif
