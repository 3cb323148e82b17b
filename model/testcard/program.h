// What a test card does: sections of steps, each section headed by the event that starts it.
#ifndef MEMOSIM_MODEL_TESTCARD_PROGRAM_H
#define MEMOSIM_MODEL_TESTCARD_PROGRAM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
  TESTCARD_ANY_BYTE = 0x100,  // also stands for one with bad parity
  TESTCARD_MAX_PATTERN = 272,
  TESTCARD_ETU_UNIT = 65536,  // an etu is given in these parts of a cycle
};

// The events that a TESTCARD_ON_RESET section wants: one of each pair, or both.
enum { TESTCARD_COLD = 1, TESTCARD_WARM = 2, TESTCARD_AT_5V = 4, TESTCARD_AT_3V = 8 };

typedef enum testcard_action {
  // Headings.
  TESTCARD_ON_RESET,
  TESTCARD_ON_BYTES,  // the value counts the TESTCARD_EXPECT steps that follow as its pattern
  TESTCARD_SHORT,     // has no steps: the card pulls I/O low whenever it has a supply
  // Steps that take time.
  TESTCARD_SEND,
  TESTCARD_EXPECT,
  TESTCARD_PULL_LOW,  // for so many cycles, in place of a character
  TESTCARD_MUTE,
  // Steps for the next character.
  TESTCARD_WAIT_CYCLES,  // from the start of the last character, or from RST's rise
  TESTCARD_WAIT_ETU,
  TESTCARD_BAD_PARITY,  // for so many transmissions
  TESTCARD_REFUSE,
  // Steps that hold until reset.
  TESTCARD_ETU,
  TESTCARD_INVERSE,
  TESTCARD_PROTOCOL,  // T=1 has no error signal, and a turnaround of 22 etu for 16
  TESTCARD_GUARD_ETU,
  TESTCARD_FOREVER,  // the rest of the section repeats
} testcard_action;

typedef struct testcard_step {
  testcard_action action;
  uint32_t value;
  uint32_t line;  // where it was written
} testcard_step;

typedef struct testcard_program {
  testcard_step *steps;
  size_t count;
} testcard_program;

// The searches below give the index of a section's first step to run, or one of these.
#define TESTCARD_NOT_FOUND SIZE_MAX
#define TESTCARD_NOT_YET (SIZE_MAX - 1)  // more bytes may still complete a pattern

bool testcard_section_ends(const testcard_program *program, size_t index);
bool testcard_is_shorted(const testcard_program *program);
size_t testcard_find_reset(const testcard_program *program, unsigned event);

// `heard` holds byte values, or TESTCARD_ANY_BYTE for a damaged one.
size_t testcard_find_rule(const testcard_program *program, const uint16_t *heard, size_t count);

#endif
