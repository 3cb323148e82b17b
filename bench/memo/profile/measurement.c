#include "memosim/bench/memo/profile/measurement.h"

const fixture_command MEASUREMENT_READ = {DATASHEET_READ, DATASHEET_USER_WORD, 0, DATASHEET_OK};
const fixture_command MEASUREMENT_PRESENT_CODE_0 = {DATASHEET_VERIFY, DATASHEET_COUNTER_0,
                                                    DATASHEET_SAMPLE_CODE_0, DATASHEET_OK};
const fixture_command MEASUREMENT_GO_RAPID = {DATASHEET_RAPID, DATASHEET_RAPID_P2, 0, DATASHEET_OK};

// So that a chip which listens too late can still be measured, and told so.
enum { RELAXED_GUARD_ETU = 16, RELAXED_RAPID_GUARD_CYCLES = 200, RELAXED_SWITCH_ETU = 40 };

static const char *speed_remark(const measurement *m) {
  return m->fixture.now.tester.rapid ? " in rapid mode" : "";
}

void measurement_note(measurement *m, figure_id id, int64_t value, const char *place) {
  if (m->fixture.now.failed) {
    return;
  }
  id = figure_at(id, m->fixture.now.tester.rapid);
  if (value < 0) {
    measurement_obstruct(m, FIGURE_UNMODELLABLE, "%s is negative for %s%s", FIGURES[id].name, place,
                         speed_remark(m));
    return;
  }
  figure_readings *all = &m->readings[id];
  figure_reading reading = {.value = (uint32_t)value};
  snprintf(reading.place, sizeof reading.place, "%s%s", place,
           id < FIGURE_SPACING && id != FIGURE_SWITCH ? speed_remark(m) : "");
  all->least = !all->taken || reading.value < all->least.value ? reading : all->least;
  all->most = !all->taken || reading.value > all->most.value ? reading : all->most;
  all->taken = true;
}

uint32_t measurement_least(const measurement *m, figure_id id) {
  return m->readings[figure_at(id, m->fixture.now.tester.rapid)].least.value;
}

void measurement_obstruct(measurement *m, figure_flaw kind, const char *format, ...) {
  if (kind > m->obstacle_kind) {
    FORMAT_ARGUMENTS(m->obstacle.text, sizeof m->obstacle.text, format);
    m->obstacle_kind = kind;
  }
}

bool measurement_held(measurement *m, const char *place) {
  finding why;
  if (memo_dut_failed(&m->fixture.dut, &why)) {
    measurement_obstruct(m, FIGURE_UNMODELLABLE, "in %s%s, %.800s", place, speed_remark(m),
                         finding_words(&why).text);
    return false;
  }
  if (m->fixture.now.failed) {
    measurement_obstruct(m, FIGURE_UNMODELLABLE, "in %s%s, %s", place, speed_remark(m),
                         m->fixture.reading.why);
  }
  return !m->fixture.now.failed;
}

void measurement_renew(measurement *m) {
  fixture_restore(&m->fixture, &m->fresh);
  m->fixture.guard_cycles = 0;
  m->operations.count = 0;
}

void measurement_start_as_issuer(measurement *m) {
  fixture_power(&m->fixture);
  fixture_receive_atr(&m->fixture);
  fixture_exchange(&m->fixture, MEASUREMENT_PRESENT_CODE_0);
}

void measurement_ask_for_rapid(measurement *m) {
  measurement_start_as_issuer(m);
  fixture_exchange(&m->fixture, MEASUREMENT_GO_RAPID);
  fixture_do(&m->fixture, (tester_step){TESTER_SPEED, .value = 1});
}

void measurement_start(measurement *m) {
  if (m->rapid) {
    measurement_ask_for_rapid(m);
    m->fixture.now.gap_cycles = RELAXED_SWITCH_ETU * MS_DEFAULT_ETU_CYCLES;
    m->fixture.guard_cycles = RELAXED_RAPID_GUARD_CYCLES;
  } else {
    measurement_start_as_issuer(m);
  }
  m->operations.count = 0;
}

figure_flaw measurement_judge(const measurement *m, figure_id id, error_text *why) {
  const figure_readings *all = &m->readings[id];
  if (!all->taken) {
    return FIGURE_SOUND;
  }
  error_text of_most;
  const figure_flaw least = figure_judge(id, all->least.value, why);
  const figure_flaw most = figure_judge(id, all->most.value, &of_most);
  if (most > least) {
    *why = of_most;
  }
  const figure_flaw worst = most > least ? most : least;
  if (worst == FIGURE_UNLAWFUL || all->least.value == all->most.value) {
    return worst;
  }
  char values[2][FIGURE_TEXT_SIZE];
  error_set(why, "%s varies: it is %s for %s, but %s for %s", FIGURES[id].name,
            figure_spell(id, all->least.value, values[0]), all->least.place,
            figure_spell(id, all->most.value, values[1]), all->most.place);
  return FIGURE_UNMODELLABLE;
}

// Each experiment leans on the figures before it, and would misread a chip that broke those.
static bool is_lawful_so_far(const measurement *m) {
  error_text why;
  bool lawful = m->obstacle_kind != FIGURE_UNLAWFUL;
  for (figure_id id = 0; id < FIGURE_COUNT; id++) {
    lawful &= measurement_judge(m, id, &why) != FIGURE_UNLAWFUL;
  }
  return lawful;
}

bool measurement_run(measurement *m, const dut_options *dut, error_text *error) {
  dut_options alone = *dut;
  alone.limits = LIMITS_DATASHEET;  // the chip plays alone, and may take its time
  fixture *b = &m->fixture;
  if (!fixture_open(b, &alone, error)) {
    return false;
  }
  b->guard_etu = RELAXED_GUARD_ETU;
  b->operations = &m->operations;
  fixture_save(b, &m->fresh);
  void (*const experiments[])(measurement *) = {measure_exchanges, measure_line, measure_restores};
  for (size_t i = 0; i < 2 * sizeof experiments / sizeof *experiments; i++) {
    m->rapid = i % 2 != 0;
    if (is_lawful_so_far(m)) {
      experiments[i / 2](m);
    }
  }
  fixture_snapshot_free(&m->fresh);
  fixture_snapshot_free(&m->mark);
  fixture_close(b);
  return true;
}
