// One command while it runs, and the functions that carry the commands out.
#ifndef MEMOSIM_MODEL_GEMCLUB_COMMAND_H
#define MEMOSIM_MODEL_GEMCLUB_COMMAND_H

#include <string.h>

#include "memosim/model/gemclub/cipher.h"
#include "memosim/model/gemclub/files.h"
#include "memosim/model/gemclub/os.h"

enum { GEMCLUB_CTC_BYTES = 2, GEMCLUB_MAX_SECURED_BYTES = 24 };

typedef struct gemclub_command {
  gemclub_os *os;
  // The command reads and edits this copy. If it succeeds, the changes are written under backup.
  gemclub_memory draft;
  const uint8_t *header;
  uint8_t p1;
  uint8_t p2;
  gemclub_bytes incoming;         // without the authentication field
  const uint8_t *authentication;  // a MAC_IN, a secret code or zeros; NULL if there is no field
  uint8_t mac_in_tag;             // MAC_OUT's tag is the next, and the proof's the one after
  bool deciphers;                 // under secure messaging, the incoming data is a ciphered block
  bool counts;                    // the CTC goes up even without secure messaging
  bool secured;                   // a MAC_IN was verified, with `key`
  uint8_t key[GEMCLUB_KEY_BYTES];
  uint8_t ctc[GEMCLUB_CTC_BYTES];
  gemclub_bytes outgoing;  // without the CTC before it and MAC_OUT after it
} gemclub_command;

static inline void gemclub_append(gemclub_bytes *to, const uint8_t *bytes, size_t length) {
  memcpy(&to->bytes[to->length], bytes, length);
  to->length += length;
}

static inline void gemclub_append_byte(gemclub_bytes *to, uint8_t byte) {
  to->bytes[to->length++] = byte;
}

gemclub_status gemclub_create_object(gemclub_command *command);
gemclub_status gemclub_delete_object(gemclub_command *command);
gemclub_status gemclub_read_parameter(gemclub_command *command);
gemclub_status gemclub_update_parameter(gemclub_command *command);
gemclub_status gemclub_read_record(gemclub_command *command);
gemclub_status gemclub_update_record(gemclub_command *command);
gemclub_status gemclub_append_record(gemclub_command *command);
gemclub_status gemclub_award(gemclub_command *command);
gemclub_status gemclub_redeem(gemclub_command *command);
gemclub_status gemclub_use_rule(gemclub_command *command);
gemclub_status gemclub_verify(gemclub_command *command);
gemclub_status gemclub_select_by_name(gemclub_command *command);

#endif
