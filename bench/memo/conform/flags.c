// Anti-withdrawal flags that the chip did not write. Its encoding is its own, so it may take any
// one of them for open, and restore it. What it leaves is corrupt, and some value must be.
#include "memosim/bench/memo/conform/experiment.h"
#include "memosim/bench/memo/conform/specs.h"

// No byte is zero, as the datasheet shows an idle flag with only three.
static const uint32_t FOREIGN_FLAGS[] = {0xFFFFFFFF, 0x01010101, 0x5A5A5A5A, 0xA5A5A5A5,
                                         0x1248F7E3};
enum { TRIALS = 2 * sizeof FOREIGN_FLAGS / sizeof *FOREIGN_FLAGS };

static uint32_t read_word(fixture *b, unsigned address) {
  return fixture_exchange(b, (fixture_command){DATASHEET_READ, (uint8_t)address, 0, DATASHEET_OK});
}

static void expect_memory_error(fixture *b, unsigned first) {
  // As for a command that is denied, the status may come before the data.
  fixture_transfer(
      b, (fixture_command){DATASHEET_UPDATE, (uint8_t)(first + PURSE_A1), 1, DATASHEET_DENIED});
  fixture_receive_status(b, DATASHEET_MEMORY_ERROR);
  fixture_begin(b, (fixture_command){DATASHEET_READ, (uint8_t)(first + PURSE_CTC), 0, DATASHEET_OK},
                0);
  fixture_receive_data(b, 0x00);
}

static void try_foreign_flags(experiment *e) {
  fixture *b = e->fixture;
  const unsigned first = DATASHEET_PURSE_WORDS[e->part];
  bool any_is_left = false;
  for (unsigned trial = 0; trial < TRIALS; trial++) {
    const uint8_t flag = (uint8_t)(first + (trial % 2 == 0 ? PURSE_CTC_FLAG : PURSE_FLAG));
    experiment_renew(e);
    fixture_set_word(b, DATASHEET_MODE_WORD, DATASHEET_USER_BITS);
    fixture_set_word(b, flag, FOREIGN_FLAGS[trial / 2]);
    experiment_start(e);
    fixture_exchange(b, e->part == 0 ? EXPERIMENT_PRESENT_CODE_1 : EXPERIMENT_PRESENT_CODE_2);
    read_word(b, first + PURSE_A1);  // a restore may wait for this
    const bool is_left = read_word(b, flag) != 0;
    any_is_left |= is_left;
    if (is_left || (trial + 1 == TRIALS && !any_is_left)) {
      expect_memory_error(b, first);
    }
    experiment_judge(e, RULE_CORRUPT_FLAG, "flag %02X at %08X is %s", flag,
                     FOREIGN_FLAGS[trial / 2],
                     is_left ? "not restored, so an Update must get 6581 and not count"
                     : any_is_left || trial + 1 != TRIALS
                         ? "read"
                         : "restored, like each value tried; but a corrupt flag must get 6581");
  }
}
const experiment_spec corrupt_flags = {try_foreign_flags, DATASHEET_PURSES, DATASHEET_PURSES};
