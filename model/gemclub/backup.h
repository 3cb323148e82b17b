// The backup: old bytes are saved before they change, and put back unless the change is completed.
#ifndef MEMOSIM_MODEL_GEMCLUB_BACKUP_H
#define MEMOSIM_MODEL_GEMCLUB_BACKUP_H

#include "memosim/model/gemclub/eeprom.h"

// Writes the files' bytes in which `draft` differs from the EEPROM, and leaves the backup open.
void gemclub_backup_write(gemclub_eeprom *eeprom, const gemclub_memory *draft);

// These two do nothing unless the backup is open. Undoing may itself be cut, any number of times.
void gemclub_backup_complete(gemclub_eeprom *eeprom);
void gemclub_backup_undo(gemclub_eeprom *eeprom);

// The memory as the card will find it after its next reset.
gemclub_memory gemclub_backup_settled(const gemclub_memory *memory);

#endif
