// Where a life is written. Each line is played on the model as it is added to the script, so the
// writer knows the card's state, and can rehearse a command to learn its timing.
#ifndef MEMOSIM_BENCH_MEMO_STIMULUS_GENERATOR_H
#define MEMOSIM_BENCH_MEMO_STIMULUS_GENERATOR_H

#include "memosim/bench/memo/scoreboard/scoreboard.h"
#include "memosim/bench/sim/script/player.h"

enum { TIMELINE_SIZE = 48, GENERATOR_MAX_TEXT = 2048 };

// What one command did. Cycles count as those of faults do: from its first start bit, or from its
// rise of RST.
typedef struct timeline {
  struct timeline_character {
    uint64_t start_cycle;
    unsigned number;  // from 1 in each direction, without repeats
    bool from_card, rapid;
    const tracker_timing *timing;
  } characters[TIMELINE_SIZE];
  struct timeline_operation {
    uint64_t start_cycle, end_cycle;
  } operations[TIMELINE_SIZE];
  unsigned character_count, operation_count;
  uint64_t busy_until_cycle;  // the end of the last character or operation
  uint64_t end_cycle;
  bool is_lawful;   // the datasheet says what any Memo makes of all that the reader did
  bool left_ready;  // as generator_is_ready
} timeline;

// Watches a life as it is written, which spares playing it again. It sees no rehearsal.
typedef struct generator_audience {
  const session_options *options;  // for the model alone, not by the datasheet
  void (*opened)(void *self, session *s, scoreboard *watch);  // before `watch` is attached
  tracker_listener *listener;
  void (*ended)(void *self, session *s, scoreboard *watch);
  void *self;
} generator_audience;

typedef struct generator {
  session session;
  scoreboard watch;  // for what it knows of the card; the generator ignores its verdict
  FILE *script;
  const memo_figures *figures;  // of the chip that the life is for
  bool by_datasheet;  // the life is for any design, which it must neither assume nor abuse
  bool is_unseen;     // its EEPROM, so that only a Read shows what it holds

  // Private.
  const generator_audience *audience;
  player player;
  timeline *recording;
  session_findings rehearsal_findings;
  uint64_t origin_cycle;
  unsigned numbers[2];
  uint32_t fixed_eeprom_cycles;
} generator;

// The script goes to `script`. `audience` may be NULL. The generator must not move afterwards.
void generator_open(generator *g, FILE *script, const dut_options *dut,
                    const generator_audience *audience);
void generator_close(generator *g);

// Plays whole lines, and adds them to the script.
void generator_play(generator *g, const char *format, ...) __attribute__((format(printf, 2, 3)));

// Unless the chip, or --eeprom-cycles, has a length of its own.
void generator_set_eeprom_cycles(generator *g, uint32_t cycles);

// Plays whole lines that hold one command, and then takes them back.
void generator_rehearse(generator *g, const char *lines, timeline *seen);

// Whether the card awaits a command, at the reader's speed.
bool generator_is_ready(const generator *g);

#endif
