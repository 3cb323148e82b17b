// Proves a Memo's properties for all values at once, or finds a script that breaks one.
#ifndef MEMOSIM_BENCH_MEMO_PROVE_PROOF_H
#define MEMOSIM_BENCH_MEMO_PROVE_PROOF_H

#include "memosim/bench/engines/dut_options.h"

typedef enum property {
  PROPERTY_HEADERS,
  PROPERTY_CODES,
  PROPERTY_DATA,
  PROPERTY_SECRECY,
  PROPERTY_PURSE,
  PROPERTY_START_UP,
  PROPERTIES,
  REMARK_TIMING = PROPERTIES,  // the datasheet does not ask for it, so it is reported and no more
  CLAIMS,
} property;

enum { PROOF_SCRIPT_SIZE = 1 << 18 };

typedef struct claim {
  enum { CLAIM_OPEN, CLAIM_PROVED, CLAIM_UNCONFIRMED, CLAIM_REFUTED } standing;
  char text[200];                  // what is broken, or seemed to be
  error_text failure;              // as Verilator's run of the script words it
  char script[PROOF_SCRIPT_SIZE];  // which fails
  char twin[PROOF_SCRIPT_SIZE];    // empty, or one that differs only in a secret and passes
  uint64_t random_seed;            // for --rtl-random-init, or 0
} claim;

// Plain data.
typedef struct proof {
  claim claims[CLAIMS];
  bool has_closed;  // no step leads to a new state
  uint64_t steps;   // the longest sequences of the search's last pass
  uint64_t paths, cycles;
  uint64_t eeprom_cycles;  // 0 if the chip times its own
  error_text obstacle;     // why the search ended early, if not for a counterexample
} proof;

typedef struct proof_plan {
  dut_options dut;

  uint64_t seconds, megabytes;  // of each attempt
  uint64_t jobs;
} proof_plan;

// False if the chip cannot be simulated at all. It stops early once interrupt_signal() is set.
bool proof_run(const proof_plan *plan, proof *result, error_text *error);

#endif
