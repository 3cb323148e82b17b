// Drives a Memo's contacts level by level, without the reader, and logs what it does.
#ifndef MEMOSIM_TESTS_MODEL_MEMO_RIG_H
#define MEMOSIM_TESTS_MODEL_MEMO_RIG_H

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

#define EXPECT(r, command, response) rig_expect((r), (command), (response), __FILE__, __LINE__)

enum { RIG_LOG_SIZE = 64 };

typedef struct rig {
  memo_dut dut;
  ms_card card;
  kernel kernel;
  ms_contacts contacts;
  bool rapid;  // the rig's own speed

  uint64_t reset_cycle;     // the last first cycle with RST high
  uint64_t sent_cycle;      // the start of the rig's last character
  uint64_t received_cycle;  // and of the card's
  uint64_t reply_cycle;     // of the card's first character after the rig's last

  // Since rig_clear_logs: the cycles at which the card's drive changed, and its operations.
  uint64_t edges[RIG_LOG_SIZE];
  size_t edge_count;
  uint64_t op_cycles[RIG_LOG_SIZE];
  size_t op_count;
  char ops[RIG_LOG_SIZE * 16];  // as "E0C P0C=00000005 "
} rig;

// A sample card, not yet powered.
void rig_open(rig *r, dut_sim sim);
// Fails the test if model and RTL differed.
void rig_close(rig *r);

void rig_set_word(rig *r, uint8_t address, uint32_t value);
uint32_t rig_word(const rig *r, uint8_t address);
void rig_clear_logs(rig *r);

// The coming cycle.
uint64_t rig_now(const rig *r);
void rig_drive(rig *r);
void rig_hold(rig *r, bool level, uint64_t cycles);
void rig_idle_until(rig *r, uint64_t cycle);
void rig_power_off(rig *r);
// Powers the card if need be, and pulses RST. rig_reset also checks the ATR.
void rig_release_reset(rig *r);
void rig_reset(rig *r);

// Sends a character from the coming cycle, inverted during `length` cycles from offset `from`.
void rig_send_spoilt(rig *r, uint8_t byte, uint32_t from, uint32_t length);
// Sends characters 12 etu apart.
void rig_send(rig *r, const char *hex);

// Takes a character up to the end of its parity bit, or gives -1 if none comes.
int rig_receive(rig *r, uint64_t patience_cycles);
// Waits until 12 etu after the start of the last character.
void rig_finish_character(rig *r);

// A whole T=0 exchange; the response has no procedure byte. It follows INS 40 into rapid mode.
size_t rig_exchange(rig *r, const uint8_t *command, size_t length, uint8_t response[6]);
void rig_expect(rig *r, const char *command, const char *response, const char *file, int line);

typedef struct rig_snapshot {
  rig rig;
  memo_dut_snapshot dut;
} rig_snapshot;

void rig_save(const rig *r, rig_snapshot *snapshot);
void rig_restore(rig *r, const rig_snapshot *snapshot);

#endif
