// The phrases of which an explanation is made.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_WORDING_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_WORDING_H

#include "memosim/bench/memo/explain/side.h"

// Text that is cut short if it outgrows its room.
typedef struct phrase {
  char text[EXPLANATION_LINE_SIZE];
} phrase;

void say(phrase *p, const char *format, ...) __attribute__((format(printf, 2, 3)));

// "INS", "SW1", "ATR"; "?" for one that is out of turn.
const char *character_role(const side *s, const side_character *c);
// "INS BE"
void say_character(phrase *p, const side *s, const side_character *c);
// What is wrong with a character from the reader, as "a wrong parity"; NULL if nothing is.
const char *character_flaw(const side_character *c);
bool character_is_repeat(const side *s, size_t index);

// "word 0C (Balance 1)"
void say_word(phrase *p, uint8_t address);
// "writes 00000005 to word 0C (Balance 1)"
void say_write(phrase *p, const side_write *w);

// "Verify CSC 2 with a wrong code"
void say_subject(phrase *p, const side *s, bool on_eeprom);
// Its bytes, and the state of the card that bears on it.
void say_command(phrase *p, const side *s);
// "answers 63 00 (wrong code)"
void say_answer(phrase *p, const side *s);
// Every character that the side sent or refused, and its writes. Those that do not differ from the
// other side's are only counted if they are many.
void say_conduct(phrase *p, const side *s, bool is_compared);

// How many characters of the reader it has taken.
size_t side_command_length(const side *s);

#endif
