// Read, Update and Append Record as in ISO 7816-4: P1 is the record, P2 the SFI over a mode.
#include "memosim/model/gemclub/access.h"

enum { MODE_BITS = 3, MODE_APPEND = 0, MODE_BY_NUMBER = 4, RESERVED_RECORD = 0xFF };

static gemclub_status open_file(gemclub_command *command, unsigned mode, uint8_t access_item,
                                gemclub_file *file) {
  const bool p1_fits =
      mode == MODE_APPEND ? command->p1 == 0 : command->p1 != 0 && command->p1 != RESERVED_RECORD;
  if (!p1_fits || command->p2 % (1U << MODE_BITS) != mode) {
    return GEMCLUB_WRONG_P1_P2;
  }
  const gemclub_status status =
      gemclub_files_find(&command->draft, GEMCLUB_RECORDS, command->p2 >> MODE_BITS, file);
  if (status != GEMCLUB_OK) {
    return status;
  }
  const uint8_t condition = *gemclub_access_item(&command->draft, file, access_item);
  if (command->authentication != NULL && !gemclub_access_needs_mac(condition)) {
    return GEMCLUB_MAC_NOT_WANTED;
  }
  return gemclub_access_check(command, condition);
}

static gemclub_status open_record(gemclub_command *command, uint8_t access_item,
                                  gemclub_element *record) {
  gemclub_file file;
  const gemclub_status status = open_file(command, MODE_BY_NUMBER, access_item, &file);
  if (status != GEMCLUB_OK) {
    return status;
  }
  *record = gemclub_files_record(&command->draft, &file, command->p1);
  return record->length == 0 ? GEMCLUB_NO_RECORD : GEMCLUB_OK;
}

static void write_without_backup(gemclub_command *command, size_t address, size_t length) {
  gemclub_eeprom_write(&command->os->eeprom, address, &command->draft.bytes[address], length);
}

gemclub_status gemclub_read_record(gemclub_command *command) {
  gemclub_element record;
  const gemclub_status status = open_record(command, GEMCLUB_TAG_READ_ACCESS, &record);
  if (status == GEMCLUB_OK) {
    gemclub_append(&command->outgoing, &command->draft.bytes[record.address], record.length);
  }
  return status;
}

gemclub_status gemclub_update_record(gemclub_command *command) {
  gemclub_element record;
  const gemclub_status status = open_record(command, GEMCLUB_TAG_UPDATE_ACCESS, &record);
  if (status != GEMCLUB_OK) {
    return status;
  }
  if (command->incoming.length != record.length) {
    return GEMCLUB_WRONG_LENGTH;
  }
  memcpy(&command->draft.bytes[record.address], command->incoming.bytes, record.length);
  write_without_backup(command, record.address, record.length);
  return GEMCLUB_OK;
}

// The record goes into unused space first. It exists once the descriptor, under backup, counts it.
gemclub_status gemclub_append_record(gemclub_command *command) {
  gemclub_file file;
  gemclub_status status = open_file(command, MODE_APPEND, GEMCLUB_TAG_UPDATE_ACCESS, &file);
  if (status == GEMCLUB_OK) {
    status = gemclub_files_append(&command->draft, &file, command->incoming.bytes,
                                  command->incoming.length);
  }
  if (status == GEMCLUB_OK) {
    const gemclub_element record = gemclub_files_record(&command->draft, &file, file.shape);
    write_without_backup(command, record.address - 1, record.length + 1);  // with its system byte
  }
  return status;
}
