#include "memosim/model/testcard/program.h"

bool testcard_section_ends(const testcard_program *program, size_t index) {
  return index >= program->count || program->steps[index].action <= TESTCARD_SHORT;
}

bool testcard_is_shorted(const testcard_program *program) {
  for (size_t i = 0; i < program->count; i++) {
    if (program->steps[i].action == TESTCARD_SHORT) {
      return true;
    }
  }
  return false;
}

size_t testcard_find_reset(const testcard_program *program, unsigned event) {
  for (size_t i = 0; i < program->count; i++) {
    const testcard_step *step = &program->steps[i];
    if (step->action == TESTCARD_ON_RESET && (step->value & event) == event) {
      return i + 1;
    }
  }
  return TESTCARD_NOT_FOUND;
}

static bool pattern_begins(const testcard_step *pattern, const uint16_t *heard, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (pattern[i].value != TESTCARD_ANY_BYTE && pattern[i].value != heard[i]) {
      return false;
    }
  }
  return true;
}

size_t testcard_find_rule(const testcard_program *program, const uint16_t *heard, size_t count) {
  size_t found = TESTCARD_NOT_FOUND;
  for (size_t i = 0; i < program->count; i++) {
    const testcard_step *step = &program->steps[i];
    if (step->action == TESTCARD_ON_BYTES && step->value >= count &&
        pattern_begins(step + 1, heard, count)) {
      if (step->value == count) {
        return i + 1 + count;
      }
      found = TESTCARD_NOT_YET;
    }
  }
  return found;
}
