// A card in the reader, with everything that watches it:
//
//   reader -> wire faults -> kernel -> card
//                              '-> monitor, waveforms
#ifndef MEMOSIM_BENCH_SIM_SESSION_SESSION_H
#define MEMOSIM_BENCH_SIM_SESSION_SESSION_H

#include "memosim/bench/sim/kernel/wire_faults.h"
#include "memosim/bench/sim/session/answers.h"
#include "memosim/bench/sim/session/findings.h"
#include "memosim/bench/sim/session/image_store.h"
#include "memosim/bench/sim/session/session_options.h"
#include "memosim/bench/support/atomic_file.h"
#include "memosim/drivers/gemcore/gemcore.h"

typedef struct session {
  session_options options;
  open_card card;
  kernel kernel;
  const kernel_kind *other_kernel;
  wire_faults wires;
  gemcore reader;
  monitor *monitor;        // NULL under --no-monitor, or if the card has its own
  monitor_listener guest;  // see session_listen
  void *scoreboard;        // under --limits datasheet, for a card that has one
  session_findings findings;
  trace *trace;
  answer_tally answers;
  image_store images;
  atomic_file stimulus_file;
} session;

// What judges one kind of card by its datasheet. Register it with memosim_register(SCOREBOARD ...).
typedef struct scoreboard_kind {
  const char *card;
  size_t size;
  void (*attach)(void *self, session *s);
} scoreboard_kind;

// Reads every input and opens every output, but changes no file. The card starts off.
// The session must not move afterwards. On failure there is nothing to close.
bool session_open(session *s, const session_options *options, error_text *error);

// Makes the reader the one that a session with these options would have.
void session_configure_reader(session *s, const dut_options *dut);

// Readies a reader's slot whose port is this session's kernel.
void session_set_up_slot(session *s, gemcore_slot *slot);

// What the user should be told of the last command, once. NULL if nothing.
const char *session_take_note(session *s);

// Passes on every event of the monitor. Call it before the card is powered.
void session_listen(session *s, monitor_listener listener);

// True once the simulation cannot go on: see card_halted.
bool session_halted(const session *s);

// True if it has halted, or the card or the monitor has found a fault.
bool session_failed(const session *s, finding *found);

// Counts the outcome of a request to the reader in s->answers.
void session_count_answer(session *s, card_ask ask, gemcore_status status);

// The monitor reports at the next change on the contacts; this makes it report up to now.
void session_update_monitor(session *s);

// Runs the clock until the card has ended its writes.
void session_await_writes(session *s);

// Lets the card end its writes, deactivates it, and ends the monitor's watch. The verdict is then
// final.
void session_end(session *s);

// Writes the --save image now, if there is to be one. A halted card has no one true image, so it
// leaves the file as it was.
bool session_save(session *s, error_text *error);

// After session_end: saves, and completes every other file.
bool session_finish(session *s, bool held, const char *verdict, error_text *error);

// Like session_replay_command, but it also copies to failure.image an image that --save replaces.
char *session_replay(const session *s, const char *script_path);

void session_close(session *s);

#endif
