// Access conditions, and the secret codes and secure messaging that fulfil them.
#ifndef MEMOSIM_MODEL_GEMCLUB_ACCESS_H
#define MEMOSIM_MODEL_GEMCLUB_ACCESS_H

#include "memosim/model/gemclub/command.h"

// The file's one-byte element `item`, such as GEMCLUB_TAG_UPDATE_ACCESS, whatever its type.
uint8_t *gemclub_access_item(gemclub_memory *memory, const gemclub_file *file, uint8_t item);

bool gemclub_access_needs_mac(uint8_t condition);

// Call it before editing the draft: the CTC and the ratification counter are stored for good here.
gemclub_status gemclub_access_check(gemclub_command *command, uint8_t condition);

// Finds a secret code or key that is not blocked.
gemclub_status gemclub_access_secret(gemclub_command *command, gemclub_type type, uint8_t sfi,
                                     gemclub_file *file);

// Makes the response: the CTC, the outgoing data, and MAC_OUT or zeros. False if OpenSSL fails.
bool gemclub_access_seal(const gemclub_command *command, gemclub_bytes *response);

#endif
