#include "memosim/bench/memo/profile/figure.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "memosim/model/memo/state.h"

enum { ETU = 372, WAITING_TIME = 9600 * ETU };

#define CHIP(field) offsetof(memo_figures, field)
#define STANDARD(field) CHIP(at[0].field)
#define RAPID(field) CHIP(at[1].field)

// The least cycles that the model follows are those after a character's last bit, and for
// listening those after the reader has looked for a refusal.
// clang-format off
const figure FIGURES[FIGURE_COUNT] = {
  {"atr-delay", "from the rise of RST to the ATR", CHIP(atr_delay), .lawful = {400, 40000}},
  {"atr-version", "the ATR's last byte", CHIP(atr_version), .lawful = {0, 0xFF}},
  {"repeat-limit", "transmissions of a character that is always refused", CHIP(transmissions),
    .lawful = {2, FIGURE_UNLIMITED}, {2, FIGURE_MOST_TRANSMISSIONS}},
  {"switch", "in the SW2 of INS 40, the first cycle at which a rapid character counts",
    CHIP(speed_switch), .lawful = {0, 16 * ETU}},
  {"restore-start", "from the rise of RST to the restore's first operation", CHIP(restore_start),
    .lawful = {0, WAITING_TIME}, {1, WAITING_TIME}},
  {"operation-gap", "from an EEPROM operation's end to the next one", CHIP(operation_gap),
    .lawful = {0, WAITING_TIME}, {1, WAITING_TIME}},
  {"reply-gap", "from the last operation's end to the reply", CHIP(reply_gap),
    .lawful = {0, WAITING_TIME}, {1, WAITING_TIME}},

  {"standard.spacing", "the card's next character", STANDARD(spacing),
    .lawful = {13 * ETU, WAITING_TIME}},
  {"standard.repeat-delay", "its repeat of a refused one", STANDARD(repeat),
    .lawful = {13 * ETU, WAITING_TIME}},
  {"standard.turnaround", "its earliest reply to the reader's", STANDARD(turnaround),
    .lawful = {16 * ETU, WAITING_TIME}},
  {"standard.window-first", "the first cycle at which it looks for a refusal",
    STANDARD(window_first), .lawful = {4032, 4163}},
  {"standard.window-last", "the last", STANDARD(window_last), .lawful = {4032, 4163}},
  {"standard.listen-received", "the earliest start bit after the reader's character",
    STANDARD(listen_received), .lawful = {0, 12 * ETU}, {11 * ETU + 1, 12 * ETU}},
  {"standard.listen-sent", "and after the card's", STANDARD(listen_sent), .lawful = {0, 12 * ETU}},
  {"standard.first-operation", "a command's first EEPROM operation, in its last character",
    STANDARD(first_operation), .lawful = {0, WAITING_TIME}, {9 * ETU + 265, WAITING_TIME}},
  {"standard.sample-1", "the first sample of a received bit", .lawful = {136, 136}},
  {"standard.sample-2", "the second", .lawful = {184, 184}},
  {"standard.sample-3", "the third", .lawful = {264, 264}},
  {"standard.refusal-start", "the first low cycle of the card's refusal", .lawful = {3906, 3906}},
  {"standard.refusal-end", "the first high cycle after it", .lawful = {4278, 4278}},
  {"standard.bit-length", "a bit from the card", .lawful = {ETU, ETU}},
  {"standard.parity-length", "its parity bit", .lawful = {ETU, ETU}},

  {"rapid.spacing", "the card's next character", RAPID(spacing), .lawful = {111, WAITING_TIME}},
  {"rapid.repeat-delay", "its repeat of a refused one", RAPID(repeat),
    .lawful = {111, WAITING_TIME}},
  {"rapid.turnaround", "its earliest reply to the reader's", RAPID(turnaround),
    .lawful = {113, WAITING_TIME}},
  // The window must meet the retry bit, 87..94, and end before the reader's next character.
  {"rapid.window-first", "the first cycle at which it looks for a refusal", RAPID(window_first),
    .lawful = {79, 94}, {82, 94}},
  {"rapid.window-last", "the last", RAPID(window_last), .lawful = {87, 110}, {87, 106}},
  {"rapid.listen-received", "the earliest start bit after the reader's character",
    RAPID(listen_received), .lawful = {0, 113}, {93, 113}},
  {"rapid.listen-sent", "and after the card's", RAPID(listen_sent), .lawful = {0, 111}, {93, 111}},
  {"rapid.first-operation", "a command's first EEPROM operation, in its last character",
    RAPID(first_operation), .lawful = {0, WAITING_TIME}, {81, WAITING_TIME}},
  // Only the start bit has a cycle 8.
  {"rapid.sample-1", "the first sample, from the start of a received bit", RAPID(samples[0]),
    .lawful = {0, 8}, {0, 7}},
  {"rapid.sample-2", "the second", RAPID(samples[1]), .lawful = {0, 8}, {0, 7}},
  {"rapid.sample-3", "the third", RAPID(samples[2]), .lawful = {0, 8}, {0, 7}},
  {"rapid.refusal-start", "the first low cycle of the card's refusal", .lawful = {89, 89}},
  {"rapid.refusal-end", "the first high cycle after it", .lawful = {97, 97}},
  {"rapid.bit-length", "a bit from the card", .lawful = {8, 8}},
  {"rapid.parity-length", "its parity bit", .lawful = {7, 7}},
};
// clang-format on

figure_id figure_at(figure_id id, bool rapid) {
  return rapid && id >= FIGURE_SPACING ? id + (FIGURE_FIRST_RAPID - FIGURE_SPACING) : id;
}

bool figure_is_fixed(figure_id id) {
  return FIGURES[id].lawful.min == FIGURES[id].lawful.max;
}

uint32_t figure_get(const memo_figures *figures, figure_id id) {
  uint32_t value = FIGURES[id].lawful.min;
  if (!figure_is_fixed(id)) {
    memcpy(&value, (const char *)figures + FIGURES[id].offset, sizeof value);
  }
  return id == FIGURE_REPEAT_LIMIT && value == MEMO_UNLIMITED_TRANSMISSIONS ? FIGURE_UNLIMITED
                                                                            : value;
}

void figure_set(memo_figures *figures, figure_id id, uint32_t value) {
  value = value == FIGURE_UNLIMITED ? MEMO_UNLIMITED_TRANSMISSIONS : value;
  if (!figure_is_fixed(id)) {
    memcpy((char *)figures + FIGURES[id].offset, &value, sizeof value);
  }
}

const char *figure_spell(figure_id id, uint32_t value, char text[FIGURE_TEXT_SIZE]) {
  if (id == FIGURE_REPEAT_LIMIT && value == FIGURE_UNLIMITED) {
    snprintf(text, FIGURE_TEXT_SIZE, "unlimited");
  } else {
    snprintf(text, FIGURE_TEXT_SIZE, id == FIGURE_ATR_VERSION ? "0x%02" PRIX32 : "%" PRIu32, value);
  }
  return text;
}

static bool is_within(figure_id id, uint32_t value, figure_range range, const char *asker,
                      error_text *why) {
  char given[FIGURE_TEXT_SIZE];
  char bound[FIGURE_TEXT_SIZE];
  const bool is_low = value < range.min;
  const char *how = range.min == range.max ? "exactly" : is_low ? "at least" : "at most";
  return (!is_low && value <= range.max) ||
         error_set(why, "%s is %s, but %s %s %s", FIGURES[id].name, figure_spell(id, value, given),
                   asker, how, figure_spell(id, is_low ? range.min : range.max, bound));
}

figure_flaw figure_judge(figure_id id, uint32_t value, error_text *why) {
  const figure *f = &FIGURES[id];
  if (!is_within(id, value, f->lawful, "the datasheet and ISO 7816-3 ask for", why)) {
    return FIGURE_UNLAWFUL;
  }
  return f->modellable.max == 0 || value == FIGURE_UNLIMITED ||
                 is_within(id, value, f->modellable, "the model needs", why)
             ? FIGURE_SOUND
             : FIGURE_UNMODELLABLE;
}

// The longest silence is a restore of all four flags on the slowest EEPROM.
static bool keeps_waiting_time(const memo_figures *figures, figure_id start, error_text *why) {
  const uint64_t cycles = (uint64_t)figure_get(figures, start) + figures->reply_gap +
                          (uint64_t)MEMO_MAX_PLAN_OPS * MEMO_EEPROM_MAX_CYCLES +
                          (MEMO_MAX_PLAN_OPS - 1ULL) * figures->operation_gap;
  return cycles <= WAITING_TIME ||
         error_set(why,
                   "with this %s, operation-gap and reply-gap, the longest restore on the slowest "
                   "EEPROM takes %" PRIu64 " cycles, but ISO 7816-3 allows a silence of at most %d",
                   FIGURES[start].name, cycles, WAITING_TIME);
}

figure_flaw figures_judge_together(const memo_figures *figures, figure_id blamed[2],
                                   error_text *why) {
  // After the window the line must be high for a cycle before it can fall.
  static const struct {
    figure_id earlier, later;
    uint32_t cycles;
  } orders[] = {
      {FIGURE_SAMPLE_1, FIGURE_SAMPLE_2, 1},        {FIGURE_SAMPLE_2, FIGURE_SAMPLE_3, 1},
      {FIGURE_WINDOW_FIRST, FIGURE_WINDOW_LAST, 0}, {FIGURE_WINDOW_LAST, FIGURE_LISTEN_RECEIVED, 2},
      {FIGURE_WINDOW_LAST, FIGURE_LISTEN_SENT, 2},  {FIGURE_WINDOW_LAST, FIGURE_SWITCH, 2}};
  for (size_t i = 0; i < 2 * sizeof orders / sizeof *orders; i++) {
    blamed[0] = figure_at(orders[i / 2].earlier, i % 2 != 0);
    blamed[1] = figure_at(orders[i / 2].later, i % 2 != 0);
    const uint32_t earlier = figure_get(figures, blamed[0]);
    const uint32_t later = figure_get(figures, blamed[1]);
    if (later < earlier + orders[i / 2].cycles) {
      error_set(why, "%s is %" PRIu32 ", but with %s at %" PRIu32 " it must be at least %" PRIu32,
                FIGURES[blamed[1]].name, later, FIGURES[blamed[0]].name, earlier,
                earlier + orders[i / 2].cycles);
      return FIGURE_UNMODELLABLE;
    }
  }
  const figure_id starts[] = {FIGURE_RESTORE_START, FIGURE_FIRST_OPERATION,
                              figure_at(FIGURE_FIRST_OPERATION, true)};
  for (size_t i = 0; i < sizeof starts / sizeof *starts; i++) {
    blamed[0] = starts[i];
    blamed[1] = figures->reply_gap > MEMO_MAX_PLAN_OPS * figures->operation_gap
                    ? FIGURE_REPLY_GAP
                    : FIGURE_OPERATION_GAP;
    if (!keeps_waiting_time(figures, starts[i], why)) {
      return FIGURE_UNLAWFUL;
    }
  }
  return FIGURE_SOUND;
}
