// What one side, the model or the RTL, does in the command that failed when it is left to finish.
#ifndef MEMOSIM_BENCH_MEMO_EXPLAIN_SIDE_H
#define MEMOSIM_BENCH_MEMO_EXPLAIN_SIDE_H

#include "memosim/bench/memo/explain/locate.h"
#include "memosim/bench/memo/explain/rerun.h"
#include "memosim/bench/memo/explain/signal_log.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"
#include "memosim/model/memo/state.h"

typedef struct side_character {
  tracker_character seen;
  tracker_phase phase;
  unsigned place;
  uint32_t length_cycles;
  bool cut;      // by a reset or by the end of the replay, so it has no byte
  bool differs;  // from the other side's
} side_character;

// An erase and the program of the same word that follows it are one write.
typedef struct side_write {
  bool erases, programs, cut;
  uint8_t address;
  uint32_t data;
  uint64_t start_cycle, program_cycle, end_cycle;
  bool differs;
} side_write;

// The card as the command found it, going by what its contacts have shown.
typedef struct side_context {
  bool is_reset;  // in place of a command
  bool warm;      // the last reset was
  bool rapid;
  memo_mode mode;
  uint8_t presented, presented_before_reset;  // bit n: CSC n
  uint32_t words[MEMO_WORDS];
} side_context;

typedef enum side_ending {
  SIDE_DONE,
  SIDE_WAITS,   // for the reader
  SIDE_SILENT,  // though it owes a character
  SIDE_CUT,     // by a reset or by the loss of Vcc
  SIDE_HALTED,  // see `failure`
} side_ending;

typedef struct side {
  const char *name;
  eeprom_sight sight;
  side_context context;
  side_character *characters;
  side_write *writes;
  ms_sample *samples;  // from the last one before the window
  size_t character_count, write_count, sample_count;
  signal_log signals;
  uint32_t words[MEMO_WORDS];  // after the command
  side_ending ending;
  uint64_t end_cycle;           // of its last character or write
  finding failure;              // what failed this side's session, if anything
  session_findings by_rulings;  // of a side that the datasheet judges: what our own invariants add
  const char *excuse;           // why the datasheet could not judge it, or NULL
  bool was_read;                // a Read was added to the script, to show the result of the restore
} side;

// The cycles of which every signal is kept.
typedef struct side_window {
  uint64_t first_cycle, last_cycle;
} side_window;

typedef struct side_player {
  ms_card inner;  // comes first, for kernel_pass_on_contacts
  rerun rerun;
  side *side;
  failure_place place;
  side_window window;

  // Private.
  scoreboard by_rulings;
  side_context context;  // at present
  enum { STAGE_BEFORE, STAGE_COMMAND, STAGE_RESTORE, STAGE_AFTER } stage;
  bool lost_vcc, answered;
  uint64_t active_cycle;  // the end of the last character or operation
} side_player;

// Start `recorded` zeroed but for its name. Neither may move afterwards. On failure there is
// nothing to close.
bool side_open(side_player *p, side *recorded, const explain_request *request,
               const dut_options *dut, const failure_place *place, side_window window,
               error_text *error);
// Plays until the command is over, and at least up to `least_cycle`.
void side_play(side_player *p, uint64_t least_cycle);
void side_close(side_player *p);

void side_free(side *s);

// The sample that holds at a cycle of the window.
const ms_sample *side_sample_at(const side *s, uint64_t cycle);

#endif
