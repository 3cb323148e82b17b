// A Memo on the tester, with snapshots, and the trail of steps that led to its present state.
//
// Once a step has failed the rest do nothing, until a snapshot is restored. An experiment is
// therefore straight-line code, and the trail of a failed one is the script that reproduces it.
#ifndef MEMOSIM_BENCH_MEMO_FIXTURE_H
#define MEMOSIM_BENCH_MEMO_FIXTURE_H

#include "memosim/bench/engines/lanes/tape.h"
#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/bench/sim/tester/tester.h"

enum {
  TESTBENCH_MAX_STEPS = 1024,
  TESTBENCH_HEADER_BYTES = 5,
  TESTBENCH_WORD_BYTES = 4,
  TESTBENCH_ATR_BYTES = 4
};
enum {
  TESTBENCH_VERIFY = 0x20,
  TESTBENCH_RAPID = 0x40,
  TESTBENCH_READ = 0xBE,
  TESTBENCH_UPDATE = 0xDE
};
enum { TESTBENCH_WAITING_CYCLES = 9600 * MS_DEFAULT_ETU_CYCLES };  // which no speed alters
enum { TESTBENCH_OK = 0x9000, TESTBENCH_WRONG_CODE = 0x6300, TESTBENCH_FORBIDDEN = 0x6982 };

typedef struct testbench_command {
  uint8_t ins;  // 0 ends a list
  uint8_t address;
  uint32_t word;  // to the card
  uint16_t status;
} testbench_command;

// Of its header, and then of its word.
uint8_t testbench_command_byte(testbench_command command, unsigned index);

// What a snapshot holds beside the chip.
typedef struct testbench_state {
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
  tape_recorder recorder;            // see testbench_record
} testbench_state;

enum { TESTBENCH_MAX_OPERATIONS = 64 };

// The EEPROM operations that have started, with their cycles counted from `origin`.
typedef struct testbench_operations {
  uint64_t origin;
  unsigned count;
  struct {
    uint64_t first, last;
    memo_eeprom_op op;
  } at[TESTBENCH_MAX_OPERATIONS];
} testbench_operations;

typedef struct testbench {
  memo_dut dut;
  testbench_state now;
  uint32_t vcc_mv, clock_hz;
  bool by_datasheet;       // the card may take any time, and use all of T=0
  uint32_t guard_etu;      // between the tester's characters at standard speed
  uint32_t guard_cycles;   // unless 0, at either speed in its place
  tester_reading reading;  // of the last step that ran
  tester_step steps[TESTBENCH_MAX_STEPS];
  uint64_t cycles;  // simulated in all, whatever was restored

  // Whatever was restored. Once the card has let a whole waiting time pass, it gets less.
  uint32_t longest_silence_cycles;
  bool has_timed_out;

  // Called after each step during which model and RTL differ or the EEPROM port is violated.
  // After a mismatch the RTL runs on alone, so that it can still be measured. May be NULL.
  void (*on_fault)(void *context, const char *why);
  void *context;
  testbench_operations *operations;  // to add to; may be NULL
} testbench;

// Start one zeroed. It is valid while the steps before it stay in the trail.
typedef struct testbench_snapshot {
  memo_dut_snapshot dut;
  testbench_state state;
} testbench_snapshot;

// Starts with the sample card, not yet powered. The testbench must not move afterwards.
bool testbench_open(testbench *b, const dut_options *options, error_text *error);
void testbench_close(testbench *b);
// Records the pins of a model that has not yet run. `storage` is as for tape_record.
void testbench_record(testbench *b, tape *storage);
void testbench_save(const testbench *b, testbench_snapshot *snapshot);
void testbench_restore(testbench *b, const testbench_snapshot *snapshot);
// As testbench_restore, and it forgets all that it has learnt of the card.
void testbench_start_over(testbench *b, const testbench_snapshot *snapshot);
void testbench_snapshot_free(testbench_snapshot *snapshot);

// The RTL's if it runs, otherwise the model's.
const memo_eeprom *testbench_eeprom(const testbench *b);

// These set the EEPROM up, before the first step.
void testbench_set_word(testbench *b, uint8_t address, uint32_t word);
void testbench_set_eeprom_cycles(testbench *b, uint32_t cycles);
void testbench_set_torn_mask(testbench *b, uint32_t mask);

// False if this step or an earlier one failed.
bool testbench_do(testbench *b, tester_step step);

// The rest allow any reasonable timing, so that a wrong figure fails only the step that times it.
void testbench_power(testbench *b);
void testbench_receive_atr(testbench *b);
void testbench_send(testbench *b, uint8_t byte, tester_flaws flaws);
uint32_t testbench_patience_cycles(const testbench *b);
uint8_t testbench_receive(testbench *b, int32_t byte);
// For a caller that sends the header itself.
void testbench_open_command(testbench *b, testbench_command command);
void testbench_send_header(testbench *b, testbench_command command);
// The header and the first `data_bytes` of the word. If more remain, the next is acknowledged.
void testbench_begin(testbench *b, testbench_command command, unsigned data_bytes);
// Waits until the next byte of the data is acknowledged, and counts it as done.
void testbench_next_data(testbench *b);
void testbench_send_data(testbench *b, uint8_t byte);
uint8_t testbench_receive_data(testbench *b, int32_t byte);
// SW1 of `status` or, unless 0, of `other`. Returns the one that came.
uint16_t testbench_receive_sw1(testbench *b, uint16_t status, uint16_t other);
void testbench_receive_status(testbench *b, uint16_t status);
// A whole command up to its SW1. Returns the word of a Read.
uint32_t testbench_transfer(testbench *b, testbench_command command);
// The same, with its status.
uint32_t testbench_exchange(testbench *b, testbench_command command);
// Waits, without reading it, until the ATR is over and a command may follow.
void testbench_await_atr(testbench *b);

// Script lines: what makes the sample card's EEPROM into this one.
void testbench_write_setup(FILE *out, const memo_eeprom *setup);
// The set-up and the trail. It closes the stream, and does nothing with NULL.
void testbench_write_script(FILE *script, const testbench *b);
// The command as an APDU line.
void testbench_write_command(FILE *out, testbench_command command);

#endif
