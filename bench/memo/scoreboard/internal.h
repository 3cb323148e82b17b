// What the scoreboard's files share.
#ifndef MEMOSIM_BENCH_MEMO_SCOREBOARD_INTERNAL_H
#define MEMOSIM_BENCH_MEMO_SCOREBOARD_INTERNAL_H

#include "memosim/bench/memo/scoreboard/scoreboard.h"

// Records a finding. One that rests on an unlawful line counts as a ruling's.
void scoreboard_fail(scoreboard *v, finding_source source, invariant rule, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

// The arguments of the text are worked out only for a failure.
#define REQUIRE(v, held, source, rule, ...) \
  ((held) ? (void)0 : scoreboard_fail(v, FINDING_##source, INVARIANT_##rule, __VA_ARGS__))

// The code that the command presents, or -1.
static inline int scoreboard_presented_code(const tracker *t) {
  return t->ins == DATASHEET_VERIFY ? datasheet_code_at(t->p2 - 1U) : -1;
}

static inline bool scoreboard_emulates(const tracker *t) {
  return t->ins == DATASHEET_VERIFY && t->p2 == DATASHEET_EMULATE_P2;
}

static inline bool scoreboard_is_second_word(const tracker *t) {
  return t->p2 % PURSE_WORDS >= PURSE_A2;
}

// answers.c: what a command may be answered, and what follows from its answer.
void answers_after_reset(scoreboard *v);
// Whether the command under way may be carried out, if its P3 is this.
bool answers_may_succeed(const scoreboard *v, uint8_t p3);
// The statuses that it may get and why, as "6700 or 6982: P3 must be 04". Returns `text`.
enum { ANSWERS_TEXT_SIZE = 240 };
const char *answers_describe(const scoreboard *v, char text[ANSWERS_TEXT_SIZE]);
void answers_judge_read_byte(scoreboard *v);
void answers_judge_status(scoreboard *v);

// causes.c: a colon and the reason for those statuses, or nothing if the header says it all.
void causes_describe(const scoreboard *v, char *text, size_t size);

// memory.c: the stored words.
void memory_after_reset(scoreboard *v);
void memory_begin_user_mode(scoreboard *v);
void memory_judge_operation(scoreboard *v);
// Follows each restore that is complete.
void memory_notice_restores(scoreboard *v);
// Holds a purse to what it may be, now that the card has used it.
void memory_judge_purse(scoreboard *v, int purse, finding_source source, const char *when);
void memory_judge_read_word(scoreboard *v);
// The word of the command's P2 must now be this, in these bits.
bool memory_holds(scoreboard *v, uint32_t value, uint32_t bits);
void memory_after_answer(scoreboard *v);
void memory_after_cut(scoreboard *v);
// Out of sight, a command that was not judged may have changed any word.
void memory_forget_unseen(scoreboard *v);

// rulings.c: what docs/reference/chip.md adds.
void rulings_on_event(scoreboard *v, tracker_event event);

#endif
