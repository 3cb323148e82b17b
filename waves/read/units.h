// Units of time and rate, as files and users write them.
#ifndef MEMOSIM_WAVES_READ_UNITS_H
#define MEMOSIM_WAVES_READ_UNITS_H

#include <stddef.h>

// Of a word such as "s", "usec" or "nanoseconds"; 0 if it is no unit of time.
double units_time_ps(const char *word, size_t length);

// Of "10 ns" or "us"; 0 if it is no such text. A bare number counts in `bare_unit_ps`.
double units_parse_duration_ps(const char *text, double bare_unit_ps);

// "25 MHz" or "25000000" as a sample period; 0 if it is no rate.
double units_parse_rate_ps(const char *text);

#endif
