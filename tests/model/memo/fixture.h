// Drives a Memo's contacts level by level, without the reader, and logs what it does.
#ifndef MEMOSIM_TESTS_MODEL_MEMO_FIXTURE_H
#define MEMOSIM_TESTS_MODEL_MEMO_FIXTURE_H

#include "memosim/bench/memo/memo_dut.h"
#include "memosim/bench/sim/kernel/kernel.h"
#include "memosim/tests/support/check.h"

#define READ(address) "80 BE 00 " address " 04"
#define UPDATE(address, data) "80 DE 00 " address " 04 " data
#define VERIFY(p2, data) "00 20 00 " p2 " 04 " data
#define CSC0 VERIFY("07", "AA AA AA AA")
#define CSC1 VERIFY("39", "11 11 11 11")
#define CSC2 VERIFY("3B", "22 22 22 22")
#define EMULATE VERIFY("3A", "00 00 00 00")
#define RAPID "80 40 00 3B 04"

#define USER_MODE 0x80000000U

#define EXPECT(r, command, response) fixture_expect((r), (command), (response), __FILE__, __LINE__)

enum { FIXTURE_LOG_SIZE = 64 };

typedef struct fixture {
  memo_dut dut;
  ms_card card;
  kernel kernel;
  ms_contacts contacts;
  bool rapid;  // the fixture's own speed

  uint64_t reset_cycle;     // the last first cycle with RST high
  uint64_t sent_cycle;      // the start of the fixture's last character
  uint64_t received_cycle;  // and of the card's
  uint64_t reply_cycle;     // of the card's first character after the fixture's last

  // Since fixture_clear_logs: the cycles at which the card's drive changed, and its operations.
  uint64_t edges[FIXTURE_LOG_SIZE];
  size_t edge_count;
  uint64_t op_cycles[FIXTURE_LOG_SIZE];
  size_t op_count;
  char ops[FIXTURE_LOG_SIZE * 16];  // as "E0C P0C=00000005 "
} fixture;

// A sample card, not yet powered.
void fixture_open(fixture *r, dut_sim sim);
// Fails the test if model and RTL differed.
void fixture_close(fixture *r);

void fixture_set_word(fixture *r, uint8_t address, uint32_t value);
uint32_t fixture_word(const fixture *r, uint8_t address);
void fixture_clear_logs(fixture *r);

// The coming cycle.
uint64_t fixture_now(const fixture *r);
void fixture_drive(fixture *r);
void fixture_hold(fixture *r, bool level, uint64_t cycles);
void fixture_idle_until(fixture *r, uint64_t cycle);
void fixture_power_off(fixture *r);
// Powers the card if need be, and pulses RST. fixture_reset also checks the ATR.
void fixture_release_reset(fixture *r);
void fixture_reset(fixture *r);

// Sends a character from the coming cycle, inverted during `length` cycles from offset `from`.
void fixture_send_spoilt(fixture *r, uint8_t byte, uint32_t from, uint32_t length);
// Sends characters 12 etu apart.
void fixture_send(fixture *r, const char *hex);

// Takes a character up to the end of its parity bit, or gives -1 if none comes.
int fixture_receive(fixture *r, uint64_t patience_cycles);
// Waits until 12 etu after the start of the last character.
void fixture_finish_character(fixture *r);

// A whole T=0 exchange; the response has no procedure byte. It follows INS 40 into rapid mode.
size_t fixture_exchange(fixture *r, const uint8_t *command, size_t length, uint8_t response[6]);
void fixture_expect(fixture *r, const char *command, const char *response, const char *file,
                    int line);

typedef struct fixture_snapshot {
  fixture fixture;
  memo_dut_snapshot dut;
} fixture_snapshot;

void fixture_save(const fixture *r, fixture_snapshot *snapshot);
void fixture_restore(fixture *r, const fixture_snapshot *snapshot);

#endif
