#include "memosim/model/iso7816/line.h"

#include "memosim/model/iso7816/contacts.h"
#include "memosim/tests/support/check.h"

static void either_side_pulls_the_line_low(void) {
  for (unsigned bits = 0; bits < 8; bits++) {
    ms_line line = {0};
    ms_line_drive(&line, bits & 1, bits & 2, bits & 4);
    CHECK_EQ(ms_line_level(&line), bits == 7);
  }
}

static void a_slow_line_rises_late_and_falls_at_once(void) {
  ms_line line = {.rise_periods = 10};
  ms_line_drive(&line, true, true, true);
  ms_line_pass(&line, 9);
  CHECK(!ms_line_level(&line));
  ms_line_drive(&line, true, true, true);
  ms_line_pass(&line, 1);
  CHECK(ms_line_level(&line));
  ms_line_drive(&line, true, true, false);
  CHECK(!ms_line_level(&line));
}

static void time_does_not_drift_or_overflow(void) {
  CHECK_EQ(ms_periods_to_ps(1, 3686400), 271267);
  CHECK_EQ(ms_periods_to_ps(3686400ULL * 86400 + 1843200, 3686400), 86400500000000000ULL);
}

int main(void) {
  RUN(either_side_pulls_the_line_low);
  RUN(a_slow_line_rises_late_and_falls_at_once);
  RUN(time_does_not_drift_or_overflow);
  return check_verdict();
}
