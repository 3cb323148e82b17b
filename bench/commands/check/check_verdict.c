#include "memosim/bench/commands/check/check_verdict.h"

#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/support/caveat.h"
#include "memosim/bench/support/error.h"
#include "memosim/bench/support/utf8.h"

// I/O may bounce while Vcc rises and falls. More falling edges than this between two resets are
// traffic.
enum { MOST_STRAY_EDGES = 16 };

typedef struct notes {
  check_note_taker *take;
  void *self;
} notes;

__attribute__((format(printf, 2, 3))) static void note(notes to, const char *format, ...) {
  char line[CHECK_LINE_SIZE];
  FORMAT_ARGUMENTS(line, sizeof line, format);
  char *printable = allocated(utf8_printable(line));
  to.take(to.self, printable);
  free(printable);
}

bool check_held(const check_result *result) {
  return result->totals.violations == 0 &&
         (result->sync == NULL || result->sync->totals.differences == 0) &&
         (result->replay == NULL || replay_get_totals(result->replay)->differences == 0);
}

static const char *obstacle_without_atr(const monitor_totals *totals) {
  if (totals->characters > 0) {
    return "no whole ATR follows a reset: the traffic is not asynchronous ISO 7816, a channel is "
           "the wrong one, or the capture ends too soon";
  }
  if (totals->undecoded_edges > 0) {
    return "I/O changes, but no ATR follows a reset: the traffic is not asynchronous ISO 7816, a "
           "channel is the wrong one, or the capture missed the reset (see --baud; for a memory "
           "card, --card)";
  }
  return totals->violations > 0 ? NULL : "there is no traffic on I/O";  // a mute card is a finding
}

static bool is_joined(const monitor_config *config) {
  return config->joined_etu_cycles > 0 || config->joined_etu_ps > 0;
}

static const char *find_obstacle(const check_result *result) {
  const monitor_totals *totals = &result->totals;
  if (totals->atrs + totals->tpdus > 0 && !check_held(result)) {
    return NULL;
  }
  if (totals->too_coarse) {
    return "the sample rate is too low for the traffic, or the times have lost their precision: it "
           "takes five samples an etu, or more. If the times are exact, say so with a high "
           "--sample-rate";
  }
  if (totals->atrs + totals->tpdus == 0) {
    if (result->facts->rate_found) {
      return "I/O carries characters, but no ATR and no whole T=0 command: the traffic is not "
             "asynchronous ISO 7816, or is T=1 and the capture missed the reset";
    }
    return is_joined(&result->config)
               ? "no whole T=0 command was found at the rate that --etu gives, or --baud"
               : obstacle_without_atr(totals);
  }
  if (totals->unknown_protocol) {
    return "the card goes on with a protocol other than T=0 and T=1, or at a rate that its ATR "
           "does not give";
  }
  if (result->most_stray_edges > MOST_STRAY_EDGES) {
    return "I/O carries traffic while the card is off or in reset: is a channel the wrong one?";
  }
  if (result->replay != NULL && replay_get_totals(result->replay)->left_out > 0) {
    return "the replay is incomplete: the line alone does not show who sent the data of a command";
  }
  if (result->replay != NULL && result->early_edges > MOST_STRAY_EDGES) {
    return "the replay is incomplete: traffic before the first ATR could not be decoded";
  }
  if (result->replay != NULL && replay_get_totals(result->replay)->compared == 0) {
    return "the replay compared nothing: it needs a reset, and the card's answer";
  }
  if (totals->unanswered > 0) {
    return "a reset or a command went unanswered, but the capture does not show that the card's "
           "time was over, so it neither passes nor fails";
  }
  return NULL;
}

// Empty if the user or an only name gave every channel.
static void describe_guesses(const capture_facts *facts, char text[CHECK_LINE_SIZE]) {
  text[0] = '\0';
  for (capture_role role = 0; role <= CAPTURE_VCC && facts->config.line_only; role++) {
    const capture_choice *choice = &facts->choices[role];
    const bool has_others = choice->others[0] != '\0';
    if (choice->reason == CAPTURE_BY_ACTIVITY ||
        (choice->reason == CAPTURE_BY_NAME && has_others)) {
      string_append(text, CHECK_LINE_SIZE, "%s --%s '%.100s' (%s%s)",
                    text[0] == '\0' ? "the channels were guessed:" : ",", capture_role_name(role),
                    choice->name, has_others ? "or " : "no other candidate", choice->others);
    }
  }
}

static bool fail_to_judge(const check_result *result, const char *path, const char *obstacle,
                          error_text *error) {
  char guesses[CHECK_LINE_SIZE];
  describe_guesses(result->facts, guesses);
  const char *left_out = result->facts->left_out;
  return error_set(error, "%s: %s%s%s%s%s", path, obstacle, guesses[0] == '\0' ? "" : "; ", guesses,
                   left_out[0] == '\0' ? "" : "; not read: ", left_out);
}

bool check_can_judge(const check_result *result, const char *path, error_text *error) {
  const char *obstacle =
      result->sync != NULL ? sync_find_obstacle(result->sync) : find_obstacle(result);
  if (obstacle != NULL) {
    return fail_to_judge(result, path, obstacle, error);
  }
  const char *rule = result->totals.unproved_rule;
  return rule == NULL || !check_held(result) ||
         error_set(error,
                   "%s: %s seems broken, but the protocol's state was in doubt there, so the "
                   "capture neither passes nor fails; --characters shows the traffic",
                   path, rule);
}

static void say_counts(const check_result *result, run_verdict *v) {
  const monitor_totals *t = &result->totals;
  if (t->unanswered > 0) {
    verdict_say(v, ", %" PRIu64 " unanswered", t->unanswered);
  }
  if (result->replay != NULL) {
    const uint64_t differences = replay_get_totals(result->replay)->differences;
    verdict_say(v, ", %" PRIu64 " difference%s", differences, plural_s(differences));
  }
  verdict_say(v, " in %" PRIu64 " ATR%s, %" PRIu64 " TPDU%s, ", t->atrs, plural_s(t->atrs),
              t->tpdus, plural_s(t->tpdus));
  if (t->blocks > 0) {
    verdict_say(v, "%" PRIu64 " block%s, ", t->blocks, plural_s(t->blocks));
  }
  verdict_say(v, "%" PRIu64 " character%s, %.6f s", t->characters, plural_s(t->characters),
              (double)result->facts->duration_ps / (double)MS_PS_PER_SECOND);
  if (!result->config.no_clk) {
    verdict_say(v, ", %" PRIu64 " cycles", result->facts->cycles);
  }
}

// Each deactivation has one.
static uint64_t stray_edges(const monitor_totals *t) {
  return t->undecoded_edges > t->resets ? t->undecoded_edges : 0;
}

static void add_caveats(const check_result *result) {
  const monitor_totals *t = &result->totals;
  if (stray_edges(t) > 0) {
    caveat_add(result->replay != NULL ? CAVEAT_GAP : CAVEAT_NOTE,
               "%" PRIu64 " falling edge%s of I/O not decoded", stray_edges(t),
               plural_s(stray_edges(t)));
  }
  if (t->too_coarse || t->unknown_protocol) {
    caveat_add(CAVEAT_GAP, "some traffic not decoded");
  }
  if (t->unjudged_characters > 0) {
    caveat_add(CAVEAT_NOTE, "%" PRIu64 " character%s not judged", t->unjudged_characters,
               plural_s(t->unjudged_characters));
  }
  for (capture_role role = 0; role <= CAPTURE_VCC; role++) {
    if (result->facts->choices[role].clipped) {
      caveat_add(CAVEAT_NOTE, "%s is over range, so its volts are not checked",
                 capture_role_name(role));
    }
  }
  if (result->facts->left_out[0] != '\0') {
    char *printable = allocated(utf8_printable(result->facts->left_out));
    caveat_add(CAVEAT_NOTE, "not read: %s", printable);
    free(printable);
  }
  if (result->sync != NULL) {
    sync_add_caveats(result->sync);
  }
}

run_verdict check_judge(const check_result *result) {
  const monitor_totals *t = &result->totals;
  add_caveats(result);
  run_verdict v = verdict_of(check_held(result) ? VERDICT_PASS : VERDICT_FAIL);
  verdict_say(&v, "%" PRIu64 " violation%s", t->violations, plural_s(t->violations));
  if (result->sync != NULL) {
    sync_say_counts(result->sync, &v);
  } else {
    say_counts(result, &v);
  }
  if (t->ruling_violations > 0 && t->ruling_violations == t->violations) {
    verdict_say(&v, "; the card only differs from %s (--limits datasheet leaves that out)",
                result->config.profile != NULL ? "its profile" : "our rulings");
  }
  char guesses[CHECK_LINE_SIZE];
  describe_guesses(result->facts, guesses);
  if (guesses[0] != '\0' && !check_held(result)) {
    char *printable = allocated(utf8_printable(guesses));
    verdict_say(&v, "; %s", printable);
    free(printable);
  }
  verdict_name_caveats(&v);
  return v;
}

const char *check_reason_name(capture_reason reason) {
  static const char *const names[] = {
      [CAPTURE_MISSING] = "missing", [CAPTURE_AS_ASKED] = "as asked",
      [CAPTURE_BY_NAME] = "by name", [CAPTURE_BY_ACTIVITY] = "by activity",
      [CAPTURE_ALIASED] = "aliased", [CAPTURE_STILL] = "still"};
  return names[reason];
}

static void note_choice(notes to, const char *role, const capture_choice *choice) {
  char volts[80] = "";
  if (choice->high_v > 0) {
    (void)snprintf(volts, sizeof volts, "; %.2f to %.2f V, with the threshold at %.2f",
                   choice->low_v, choice->high_v, (choice->low_v + choice->high_v) / 2);
  }
  note(to, "%s: '%s', %s%s%s%s", role, choice->name, check_reason_name(choice->reason),
       choice->overrules_name ? ", in place of " : "", choice->overrules_name ? choice->others : "",
       volts);
}

static void note_timebase(notes to, const capture_facts *facts) {
  const monitor_config *config = &facts->config;
  if (config->joined_etu_ps > 0) {
    char cycles[40] = "";
    if (config->joined_etu_cycles > 0) {
      (void)snprintf(cycles, sizeof cycles, ", %g cycles an etu", config->joined_etu_cycles);
    }
    note(to, "the capture starts within a session, at %.0f baud%s%s", 1e12 / config->joined_etu_ps,
         cycles, facts->rate_found ? " by the look of the edges (see --baud)" : "");
  }
  if (facts->time_shift_s > 0) {
    note(to, "times count from the start of the capture, which the file has at %.9g s",
         -facts->time_shift_s);
  }
  if (facts->choices[CAPTURE_IO].high_v > 0 && config->sample_period_ps > 500000) {
    note(to, "the samples are too far apart to show a rise time just over 1 us");
  }
}

void check_opening_notes(const capture_facts *facts, check_note_taker *take, void *self) {
  static const char *const without[CAPTURE_ROLES] = {
      [CAPTURE_CLK] = "the etu comes from TS",
      [CAPTURE_RST] = "resets are inferred from TS, and the ATR's delay is not checked",
      [CAPTURE_VCC] = "its place in the activation is not checked"};
  const notes to = {take, self};
  for (capture_role role = 0; role < CAPTURE_ROLES; role++) {
    const capture_choice *choice = &facts->choices[role];
    const char *name = capture_role_name(role);
    if (choice->reason == CAPTURE_ALIASED) {
      note(to, "%s: '%s' is sampled too slowly to be counted; %s", name, choice->name,
           without[role]);
    } else if (choice->reason == CAPTURE_STILL) {
      note(to, "%s: '%s' does not move; %s", name, choice->name, without[role]);
    } else if (choice->reason != CAPTURE_MISSING) {
      note_choice(to, name, choice);
    } else if (without[role] != NULL && !facts->config.synchronous) {
      note(to, "%s: none; %s", name, without[role]);
    }
  }
  if (facts->odd_ts_etu_cycles > 0) {
    note(to,
         "what looks like TS has %.0f cycles an etu, not 372: is clk the card's clock (see --clk)?",
         facts->odd_ts_etu_cycles);
  }
  note_timebase(to, facts);
  static const char *const presumed[] = {
      [CAPTURE_UNIT_NANOSECONDS] =
          "the timescale is missing, or a simulator's default of 1 s; it is read as 1 ns",
      [CAPTURE_UNIT_SECONDS] = "the times have no known unit; the traffic fits seconds",
      [CAPTURE_UNIT_SAMPLES] = "the times are read as numbers of samples, which the traffic fits"};
  if (facts->time_unit != CAPTURE_UNIT_STATED) {
    note(to, "%s (see --time-unit)", presumed[facts->time_unit]);
  }
  if (facts->config.arbitrary_time && !facts->config.no_clk) {
    note(to, "the times are a testbench's, not a card's, so the frequency of CLK is not checked");
  }
  if (facts->taken_as_exact) {
    note(to, "%s; the times are round, and are taken as exact", facts->format);
  } else if (facts->config.sample_period_ps == 0) {
    note(to, "%s; every cycle is exact", facts->format);
  } else {
    note(to, "%s; times are allowed an error of one sample, %g ns%s", facts->format,
         (double)facts->config.sample_period_ps / 1000,
         facts->sample_period_guessed ? " by the look of the edges (see --sample-rate)" : "");
  }
}

static void note_replay(notes to, const replay *r) {
  const replay_totals *t = replay_get_totals(r);
  note(to, "replay into %s: %" PRIu64 " of the card's characters compared", replay_description(r),
       t->compared);
  if (t->left_out > 0) {
    note(to, "replay: %" PRIu64 " character%s left out where the cards had parted ways",
         t->left_out, plural_s(t->left_out));
  }
  if (t->mistimed > 0) {
    note(to, "replay: %" PRIu64 " character%s at another time; first, %s", t->mistimed,
         plural_s(t->mistimed), t->first_mistimed);
  }
}

void check_closing_notes(const check_result *result, check_note_taker *take, void *self) {
  const notes to = {take, self};
  const monitor_totals *t = &result->totals;
  const uint64_t explained = t->atrs + t->mute_activations;
  const struct {
    uint64_t count;
    const char *noun, *rest;
  } counts[] = {
      {result->facts->clock_stops, "clock stop", ""},
      {result->facts->spikes, "spike", " ignored"},
      {t->mute_activations, "mute activation",
       " before the first ATR, as when a terminal chooses the voltage class"},
      {t->resets > explained ? t->resets - explained : 0, "reset", " without a whole ATR"},
      {t->pace_changes, "change", " of the clock's pace, followed on I/O alone"},
      {stray_edges(t), "falling edge", " of I/O not decoded: in reset, or before an ATR"},
      {t->unjudged_characters, "character", " not judged, while the protocol's state was in doubt"},
  };
  for (size_t i = 0; i < sizeof counts / sizeof counts[0]; i++) {
    if (counts[i].count > 0) {
      note(to, "%" PRIu64 " %s%s%s", counts[i].count, counts[i].noun, plural_s(counts[i].count),
           counts[i].rest);
    }
  }
  if (is_joined(&result->config)) {
    note(to,
         "until an ATR, the waiting time and the extra guard time are unknown, and not checked");
  }
  if (result->facts->cut_line != 0) {
    note(to, "the file is cut off in its last line, %" PRIu64 ", which is left out",
         result->facts->cut_line);
  }
  if (t->too_coarse || t->unknown_protocol) {
    note(to, "some traffic was not decoded: %s",
         t->too_coarse ? "the sample rate is too low for it" : "its protocol or rate is unknown");
  }
  if (result->replay != NULL) {
    note_replay(to, result->replay);
  }
  if (result->sync != NULL) {
    sync_closing_notes(result->sync, take, self);
  }
}
