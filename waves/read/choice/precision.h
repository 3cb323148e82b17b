// Notices times that were rounded, as by a spreadsheet, to fewer digits than the samples need.
#ifndef MEMOSIM_WAVES_READ_CHOICE_PRECISION_H
#define MEMOSIM_WAVES_READ_CHOICE_PRECISION_H

#include "memosim/waves/read/source.h"

// Notes the time of a change: `digits` times ten to the `power` picoseconds.
void precision_note(source *s, uint64_t digits, int power, uint64_t line);

// False, with an error, if the times noted so far are coarser than they are taken to be.
bool precision_suffices(source *s, double sample_period_ps);

bool precision_fail(source *s, uint64_t line, const char *symptom);  // returns false

#endif
