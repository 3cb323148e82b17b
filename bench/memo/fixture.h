// A Memo on the tester, with snapshots, and the trail of steps that led to its present state.
//
// Once a step has failed the rest do nothing, until a snapshot is restored. An experiment is
// therefore straight-line code, and the trail of a failed one is the script that reproduces it.
#ifndef MEMOSIM_BENCH_MEMO_FIXTURE_H
#define MEMOSIM_BENCH_MEMO_FIXTURE_H

#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/sim/tester/tester.h"

enum {
  FIXTURE_MAX_STEPS = 1024,
  FIXTURE_HEADER_BYTES = 5,
  FIXTURE_WORD_BYTES = DATASHEET_WORD_BYTES,
  FIXTURE_ATR_BYTES = 4
};
enum { FIXTURE_WAITING_CYCLES = 9600 * MS_DEFAULT_ETU_CYCLES };  // which no speed alters

typedef struct fixture_command {
  uint8_t ins;  // 0 ends a list
  uint8_t address;
  uint32_t word;  // to the card
  uint16_t status;
} fixture_command;

// Of its header, and then of its word.
uint8_t fixture_command_byte(fixture_command command, unsigned index);

// What a snapshot holds beside the chip.
typedef struct fixture_state {
  kernel kernel;
  tester tester;
  memo_eeprom setup;  // as the first step found it
  size_t step_count;
  uint32_t gap_cycles;  // from the origin to the next character of a command
  bool failed;
  uint8_t ins;                       // of the command under way,
  unsigned data_bytes, burst_bytes;  // what remains of its data, and of the acknowledged part
  bool has_sw1;                      // the last character came in place of an acknowledge
  unsigned card_characters;          // since the last reset, up to the ATR's four,
  uint64_t card_start_cycle;         // and the start of the last of them
} fixture_state;

// Enough for a chip that writes a transaction byte by byte.
enum { FIXTURE_MAX_OPERATIONS = 160 };

// The EEPROM operations that have started, with their cycles counted from `origin`.
typedef struct fixture_operations {
  uint64_t origin;
  unsigned count;
  bool are_guessed;  // the EEPROM is unseen, and these are slices of the time in which it may work
  struct {
    uint64_t first, last;
    memo_eeprom_op op;
  } at[FIXTURE_MAX_OPERATIONS];
} fixture_operations;

typedef struct fixture {
  memo_dut dut;
  fixture_state now;
  uint32_t vcc_mv, clock_hz;
  bool by_datasheet;       // the card may take any time, and use all of T=0
  uint32_t guard_etu;      // between the tester's characters at standard speed
  uint32_t guard_cycles;   // unless 0, at either speed in its place
  tester_reading reading;  // of the last step that ran
  tester_step steps[FIXTURE_MAX_STEPS];
  uint64_t cycles;  // simulated in all, whatever was restored

  // Whatever was restored. Once the card has let a whole waiting time pass, it gets less.
  uint32_t longest_silence_cycles;
  bool has_timed_out;
  bool has_stalled;  // with NULL bytes; not even fixture_start_over forgets it

  // Called after each step during which model and RTL differ or the EEPROM port is violated.
  // After a mismatch the RTL runs on alone, so that it can still be measured. May be NULL.
  void (*on_fault)(void *context, const finding *found);
  void *context;
  fixture_operations *operations;  // to add to; may be NULL
} fixture;

// Start one zeroed. It is valid while the steps before it stay in the trail.
typedef struct fixture_snapshot {
  memo_dut_snapshot dut;
  fixture_state state;
} fixture_snapshot;

// Starts with the sample card, not yet powered. The fixture must not move afterwards.
bool fixture_open(fixture *b, const dut_options *options, error_text *error);
void fixture_close(fixture *b);
void fixture_save(const fixture *b, fixture_snapshot *snapshot);
void fixture_restore(fixture *b, const fixture_snapshot *snapshot);
// As fixture_restore, and it forgets all that it has learnt of the card.
void fixture_start_over(fixture *b, const fixture_snapshot *snapshot);
void fixture_snapshot_free(fixture_snapshot *snapshot);

// The RTL's if it runs, otherwise the model's.
const memo_eeprom *fixture_eeprom(const fixture *b);

// These set the EEPROM up, before the first step.
void fixture_set_word(fixture *b, uint8_t address, uint32_t word);
void fixture_set_eeprom_cycles(fixture *b, uint32_t cycles);
void fixture_set_torn_mask(fixture *b, uint32_t mask);

// False if this step or an earlier one failed.
bool fixture_do(fixture *b, tester_step step);

// The rest allow any reasonable timing, so that a wrong figure fails only the step that times it.
void fixture_power(fixture *b);
void fixture_receive_atr(fixture *b);
void fixture_send(fixture *b, uint8_t byte, tester_flaws flaws);
uint32_t fixture_patience_cycles(const fixture *b);
uint8_t fixture_receive(fixture *b, int32_t byte);
// For a caller that sends the header itself.
void fixture_open_command(fixture *b, fixture_command command);
void fixture_send_header(fixture *b, fixture_command command);
// The header and the first `data_bytes` of the word. If more remain, the next is acknowledged.
void fixture_begin(fixture *b, fixture_command command, unsigned data_bytes);
// Waits until the next byte of the data is acknowledged, and counts it as done.
void fixture_next_data(fixture *b);
void fixture_send_data(fixture *b, uint8_t byte);
uint8_t fixture_receive_data(fixture *b, int32_t byte);
// SW1 of `status` or, unless 0, of `other`. Returns the one that came.
uint16_t fixture_receive_sw1(fixture *b, uint16_t status, uint16_t other);
void fixture_receive_status(fixture *b, uint16_t status);
// A whole command up to its SW1. Returns the word of a Read.
uint32_t fixture_transfer(fixture *b, fixture_command command);
// The same, with its status.
uint32_t fixture_exchange(fixture *b, fixture_command command);
// Waits, without reading it, until the ATR is over and a command may follow.
void fixture_await_atr(fixture *b);

// Script lines: what makes the sample card's EEPROM into this one.
void fixture_write_setup(FILE *out, const memo_eeprom *setup);
// The set-up and the trail. It closes the stream, and does nothing with NULL.
void fixture_write_script(FILE *script, const fixture *b);
// The command as an APDU line.
void fixture_write_command(FILE *out, fixture_command command);

#endif
