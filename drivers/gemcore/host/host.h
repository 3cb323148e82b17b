// The reader's end of the serial line: it finds GBP and TLP224 frames in a stream of bytes, runs
// their commands, and makes the replies. The caller moves the bytes and keeps the time.
#ifndef MEMOSIM_DRIVERS_GEMCORE_HOST_HOST_H
#define MEMOSIM_DRIVERS_GEMCORE_HOST_HOST_H

#include "memosim/drivers/gemcore/gemcore.h"
#include "memosim/drivers/gemcore/host/frame.h"

enum { GEMCORE_HOST_IDLE = -1 };

typedef struct gemcore_host {
  gemcore *reader;
  // Optional. Called in place of gemcore_command.
  void (*run)(void *self, const uint8_t *command, size_t length, gemcore_response *response);
  void *self;
  uint8_t reply[GEMCORE_MAX_FRAME];

  // Private.
  uint8_t input[2 * GEMCORE_MAX_FRAME];
  size_t input_length;
  bool lingering;         // a partial GBP block has outlasted one silence
  bool sequence_known;    // not since the host connected
  bool sequence;          // of the host's next I-block
  gemcore_frame command;  // GBP: the last I-block that ran,
  gemcore_frame answer;   // and the one that answered it; empty if none did
  gemcore_frame tlp_answer;
} gemcore_host;

void gemcore_host_init(gemcore_host *host, gemcore *reader);

// Forgets the conversation, for a host that has gone or a reader that was reset.
void gemcore_host_hang_up(gemcore_host *host);

// These two return the length of the reply to send from host->reply; 0 if there is none.
size_t gemcore_host_receive(gemcore_host *host, uint8_t byte);
size_t gemcore_host_silence(gemcore_host *host);

// After so many ms with no byte, call gemcore_host_silence. GEMCORE_HOST_IDLE if there is no need.
int gemcore_host_patience_ms(const gemcore_host *host);

#endif
