// The figures of a profile by name, and the range that each may take.
#ifndef MEMOSIM_BENCH_MEMO_PROFILE_FIGURE_H
#define MEMOSIM_BENCH_MEMO_PROFILE_FIGURE_H

#include "memosim/bench/support/error.h"
#include "memosim/model/memo/figures.h"

typedef enum figure_id {
  FIGURE_ATR_DELAY,
  FIGURE_ATR_VERSION,
  FIGURE_REPEAT_LIMIT,
  FIGURE_SWITCH,
  FIGURE_RESTORE_START,
  FIGURE_OPERATION_GAP,
  FIGURE_REPLY_GAP,
  // At standard speed; figure_at gives those of rapid mode, which follow.
  FIGURE_SPACING,
  FIGURE_REPEAT_DELAY,
  FIGURE_TURNAROUND,
  FIGURE_WINDOW_FIRST,
  FIGURE_WINDOW_LAST,
  FIGURE_LISTEN_RECEIVED,
  FIGURE_LISTEN_SENT,
  FIGURE_FIRST_OPERATION,
  FIGURE_SAMPLE_1,
  FIGURE_SAMPLE_2,
  FIGURE_SAMPLE_3,
  FIGURE_REFUSAL_START,
  FIGURE_REFUSAL_END,
  FIGURE_BIT_LENGTH,
  FIGURE_PARITY_LENGTH,
  FIGURE_FIRST_RAPID,
  FIGURE_COUNT = 2 * FIGURE_FIRST_RAPID - FIGURE_SPACING,
} figure_id;

enum { FIGURE_MOST_TRANSMISSIONS = 255, FIGURE_TEXT_SIZE = 24 };
// As a value of FIGURE_REPEAT_LIMIT.
#define FIGURE_UNLIMITED UINT32_MAX

typedef struct figure_range {
  uint32_t min, max;
} figure_range;

typedef struct figure {
  const char *name;
  const char *meaning;
  size_t offset;            // in memo_figures, unless the datasheet fixes it
  figure_range lawful;      // by the datasheet and ISO 7816-3
  figure_range modellable;  // what the model and its checkers can follow; all zero is anything
} figure;

extern const figure FIGURES[FIGURE_COUNT];

figure_id figure_at(figure_id id, bool rapid);

// The datasheet allows one value only, so no profile needs to state it.
bool figure_is_fixed(figure_id id);
uint32_t figure_get(const memo_figures *figures, figure_id id);
void figure_set(memo_figures *figures, figure_id id, uint32_t value);

// As a profile spells it. Returns `text`.
const char *figure_spell(figure_id id, uint32_t value, char text[FIGURE_TEXT_SIZE]);

typedef enum figure_flaw {
  FIGURE_SOUND,
  FIGURE_UNMODELLABLE,  // it may be lawful, but no profile describes it
  FIGURE_UNLAWFUL,
} figure_flaw;

figure_flaw figure_judge(figure_id id, uint32_t value, error_text *why);

// Judges figures that are each sound against one another. `blamed` gets those that clash.
figure_flaw figures_judge_together(const memo_figures *figures, figure_id blamed[2],
                                   error_text *why);

#endif
