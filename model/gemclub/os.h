// The card's operating system: T=0 commands in, status words and EEPROM writes out.
#ifndef MEMOSIM_MODEL_GEMCLUB_OS_H
#define MEMOSIM_MODEL_GEMCLUB_OS_H

#include "memosim/model/gemclub/eeprom.h"
#include "memosim/model/gemclub/status.h"

enum { GEMCLUB_HEADER_BYTES = 5, GEMCLUB_MAX_DATA_BYTES = 255 };

typedef struct gemclub_bytes {
  size_t length;
  uint8_t bytes[GEMCLUB_MAX_DATA_BYTES];
} gemclub_bytes;

// Lost at every reset.
typedef struct gemclub_ram {
  uint8_t pin_sfi;  // the global security status: which files were verified, or 0
  uint8_t code_sfi;
  uint32_t etu_cycles;
  gemclub_bytes waiting;  // for Get Response
} gemclub_ram;

typedef struct gemclub_os {
  gemclub_eeprom eeprom;
  gemclub_ram ram;
} gemclub_os;

// Leaves reset, and undoes a command that was not completed.
void gemclub_os_start(gemclub_os *os);

// Any status but OK ends the command. Otherwise call gemclub_os_run, with `data_bytes` more bytes.
gemclub_status gemclub_os_accept(gemclub_os *os, const uint8_t header[GEMCLUB_HEADER_BYTES],
                                 size_t *data_bytes);

// `tpdu` is an accepted header and its data. `outgoing` goes to the reader before the status.
gemclub_status gemclub_os_run(gemclub_os *os, const uint8_t *tpdu, gemclub_bytes *outgoing);

#endif
