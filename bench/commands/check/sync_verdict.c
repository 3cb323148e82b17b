#include "memosim/bench/commands/check/sync_verdict.h"

#include <inttypes.h>

#include "memosim/bench/support/caveat.h"

const char *sync_find_obstacle(const sync_result *result) {
  const sync_totals *t = &result->totals;
  if (t->coarse_phases > t->pulses / 2) {
    return "CLK is sampled too slowly to be counted: each of its phases needs two samples";
  }
  if (t->resets + t->commands == 0 && (t->violations == 0 || t->fragments == 0)) {
    return "nothing in it is a whole reset or command of this card: --card or a channel is the "
           "wrong one";
  }
  if (t->violations + t->differences > 0) {
    return NULL;
  }
  if (t->card_zeros == 0) {
    return "the card never pulls I/O low, so the capture does not show that there is one";
  }
  if (result->replayed && t->undecoded_pulses > 0) {
    return "the replay is incomplete: some pulses of CLK belong to no reset or command, so their "
           "bits were not compared. The capture may start within one, or lack RST; without "
           "--replay the verdict counts them";
  }
  return result->replayed && t->card_bits == 0 ? "the replay compared nothing: the card sent no bit"
                                               : NULL;
}

void sync_add_caveats(const sync_result *result) {
  const sync_totals *t = &result->totals;
  const struct {
    uint64_t count;
    const char *noun, *rest;
    bool escapes_replay;
  } counts[] = {
      {t->undecoded_pulses, "pulse", "not decoded", true},
      {t->fragments, "operation", "broken off", false},
      {t->unanswered, "change", "with no sign of the card's work", true},
      {t->eeprom_frames, "frame", "to another EEPROM not decoded (see --select and --card)", true},
      {t->foreign_frames - t->eeprom_frames, "frame", "to other devices not decoded", false},
      {result->replayed ? t->authentications : 0, "response",
       "not compared, as the model's algorithm is only a stand-in", true}};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
    if (counts[i].count > 0) {
      caveat_add(result->replayed && counts[i].escapes_replay ? CAVEAT_GAP : CAVEAT_NOTE,
                 "%" PRIu64 " %s%s %s", counts[i].count, counts[i].noun, plural_s(counts[i].count),
                 counts[i].rest);
    }
  }
}

void sync_say_counts(const sync_result *result, run_verdict *verdict) {
  const sync_totals *t = &result->totals;
  if (result->replayed) {
    verdict_say(verdict, ", %" PRIu64 " difference%s", t->differences, plural_s(t->differences));
  }
  verdict_say(verdict,
              " in %" PRIu64 " reset%s and %" PRIu64 " command%s of a %s, %" PRIu64 " pulses",
              t->resets, plural_s(t->resets), t->commands, plural_s(t->commands),
              result->chip->name, t->pulses);
}

void sync_add_counts(const sync_result *result, cJSON *verdict_line) {
  if (result->replayed) {
    json_add_count(verdict_line, "differences", result->totals.differences);
  }
  json_add_count(verdict_line, "resets", result->totals.resets);
  json_add_count(verdict_line, "commands", result->totals.commands);
}

void sync_closing_notes(const sync_result *result, void (*take)(void *self, const char *note),
                        void *self) {
  const sync_totals *t = &result->totals;
  char note[MONITOR_TEXT_SIZE];
  if (t->idle_pulses > 0) {
    (void)snprintf(note, sizeof note, "pulses between operations, with I/O at rest: %" PRIu64,
                   t->idle_pulses);
    take(self, note);
  }
  if (result->replayed) {
    (void)snprintf(note, sizeof note, "bits of the card compared with the model: %" PRIu64,
                   t->card_bits);
    take(self, note);
  }
  if (result->address_pins != 0) {
    (void)snprintf(note, sizeof note, "the card's select byte is %02X",
                   0xA0 + 2 * result->address_pins);
    take(self, note);
  }
  if (t->presumed_verified) {
    take(self,
         "the capture starts within a session, so the model was opened as if its code had "
         "been presented");
  }
  if (result->replayed && result->presumes_fus_high) {
    take(self, "c4: none; FUS is taken as high");
  }
  if (result->chip->protocol >= SYNC_ZONED) {
    take(self, "this card's protocol and limits are largely inferred: see sync-cards.md");
  }
}
