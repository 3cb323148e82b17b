// The scoreboard with only the line to go by. It must pass a lawful chip,
// and fail one whose words are not those that it was told of.
//
// With a path of RTL as its argument, it prints how that design fares instead.
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "lives.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"
#include "memosim/tests/support/check.h"

enum { LIVES = 300 };

typedef struct watched_card {
  ms_card inner;
  scoreboard rules;
} watched_card;

static void set_contacts(void *self, const ms_contacts *contacts) {
  watched_card *w = self;
  w->inner.ops->set_contacts(w->inner.self, contacts);
  tracker_set_contacts(&w->rules.tracker, contacts);
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  watched_card *w = self;
  const uint64_t cycles = w->inner.ops->advance(w->inner.self, max_cycles);
  tracker_pass(&w->rules.tracker, cycles);
  return cycles;
}

static bool io_drive(const void *self) {
  const watched_card *w = self;
  return w->inner.ops->io_drive(w->inner.self);
}

// The scoreboard is told that every word but the mode's differs by `lie`.
static session_findings live(uint64_t number, bool hostile, const char *rtl, uint32_t lie) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  static session s;
  static watched_card w;
  session_findings findings = {0};
  pin_life life;
  pin_life_write(&life, number, hostile);
  const session_options options = {
      .card = {life.image, .dut = {.sim = rtl != NULL ? SIM_RTL : SIM_MODEL, .rtl_module = rtl},
               .tear_seed = number},
      .no_monitor = true};
  uint32_t words[MEMO_WORDS] = {0};
  error_text error;
  if (CHECK(memo_image_load(life.image, words, &error) && session_open(&s, &options, &error))) {
    for (size_t i = 0; i < MEMO_WORDS; i++) {
      words[i] ^= i == 4 ? 0 : lie;
    }
    s.reader.config.wide_error_signal = true;
    scoreboard_watch_pins(&w.rules, words, &findings);
    w.inner = kernel_wrap_card(&s.kernel, (ms_card){&ops, &w});
    pin_life_play(&life, &s, (player_listener){0});
    session_close(&s);
  }
  pin_life_remove(&life);
  return findings;
}

static void a_lawful_chip_passes(void) {
  for (int hostile = 0; hostile <= 1; hostile++) {
    uint64_t judged = 0;
    uint64_t unjudged = 0;
    for (uint64_t number = 1; number <= LIVES; number++) {
      const session_findings findings = live(number, hostile, NULL, 0);
      check_context("life %" PRIu64 ", hostile %d: %s", number, hostile,
                    finding_words(&findings.first).text);
      // The line does not show whose glitch it carries, so only replies are safe from a reader's.
      CHECK(!finding_exists(&findings.first) ||
            (hostile && strcmp(findings.first.check, "line") == 0));
      judged += findings.judged_replies;
      unjudged += findings.unjudged_replies;
    }
    check_context("%" PRIu64 " replies judged and %" PRIu64 " not", judged, unjudged);
    CHECK(judged > (hostile ? LIVES : 2 * unjudged));
  }
}

static void a_chip_with_other_words_fails(void) {
  unsigned failed = 0;
  for (uint64_t number = 1; number <= 50; number++) {
    failed += live(number, false, NULL, 0x10000).first.kind != FINDING_NONE;
  }
  CHECK(failed > 25);
}

static int survey(const char *rtl, uint64_t count) {
  uint64_t failed = 0;
  for (uint64_t number = 1; number <= count; number++) {
    const session_findings findings = live(number, false, rtl, 0);
    if (finding_exists(&findings.first) && failed++ < 3) {
      printf("life %" PRIu64 ": %s\n", number, finding_words(&findings.first).text);
    }
  }
  printf("%" PRIu64 " of %" PRIu64 " lives fail\n", failed, count);
  return failed != 0;
}

int main(int argc, char **argv) {
  if (argc > 1) {
    return survey(argv[1], argc > 2 ? strtoull(argv[2], NULL, 10) : LIVES);
  }
  RUN(a_lawful_chip_passes);
  RUN(a_chip_with_other_words_fails);
  return check_verdict();
}
