// One path, as paths.c, reader.c and eeprom.c share it.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_PATH_H
#define MEMOSIM_BENCH_MEMO_PROVE_PATH_H

#include "memosim/bench/memo/prove/paths.h"

enum { FRAME_BITS = 11 };  // with the first of the guard time

// The reader sends in the first two.
typedef enum phase { HEADER, DATA_IN, ATR, PROCEDURE, DATA_OUT, SW2, REST, RESET } phase;

// Paths join only if all of this is equal.
typedef struct course {
  uint64_t cycle;
  uint64_t start_cycle;  // of the last character, or the rise of RST
  uint64_t busy_cycle;   // the last of the last EEPROM operation
  phase phase;
  enum { LINE_IDLE, LINE_SENDING, LINE_RECEIVING } line;
  situation to;
  uint32_t place, data_bytes, characters;
  formula frame[FRAME_BITS];
  term pull;
  bool is_busy, is_acknowledged, asks_one, has_attempt;
} course;

typedef struct path {
  course course;
  formula when;
  formula seen[SEEN_COUNT];
  formula last_operation_is_own;
  eeprom_words words;
  const character *last;
  term state[];
} path;

// Whether the condition holds. If it holds only at times, another path takes the rest and starts
// this cycle again. So nothing that is done before a decision may do harm if it is done twice.
bool path_decide(exploration *x, formula condition);
bool path_decide_net(exploration *x, literal net);
// As simple as it gets on this path, and kept for good.
formula path_simplify(const exploration *x, formula f);
// Lets up to `cycles` pass.
void path_run(exploration *x, uint64_t cycles);

// An ending here, for the caller to amend and give to path_report.
ending *path_ending(exploration *x, situation to);
void path_report(exploration *x, ending *e);
// Returns false.
bool path_fault(exploration *x, const char *fault);
// Whether the command is a Verify of a code whose attempt is not stored yet. It may decide.
bool path_owes_attempt(exploration *x);

// Each does its part in the present cycle, and is false once the path is over or parked. The
// reader gives the cycle of its next part, and the EEPROM lets time pass up to that.
bool reader_act(exploration *x, uint64_t *next_cycle);
bool eeprom_act(exploration *x, uint64_t next_cycle);
void path_park(exploration *x);

#endif
