// Select by name, which the EMV variant simulates from the records of its EMV-DIR file.
#include "memosim/model/gemclub/command.h"

enum {
  P1_BY_NAME = 0x04,
  P2_WITH_FCI = 0x00,
  P2_NO_RESPONSE = 0x0C,
  TAG_RECORD = 0x70,
  TAG_APPLICATION = 0x61,
  TAG_DDF_NAME = 0x9D,
  TAG_ADF_NAME = 0x4F,
  TAG_LABEL = 0x50,
  TAG_FCI = 0x6F,
  TAG_DF_NAME = 0x84,
  TAG_PROPRIETARY = 0xA5,
  TAG_DIRECTORY_SFI = 0x88,
  LENGTH_IN_NEXT_BYTE = 0x81,
  MIN_NAME_BYTES = 5,
  MAX_TEXT_BYTES = 16,
};

typedef struct span {
  const uint8_t *bytes;
  size_t length;
} span;

// Takes the data object at the front of `from` if it has this tag and is whole; else an empty span.
static span take(span *from, uint8_t tag) {
  if (from->length < 2 || from->bytes[0] != tag || from->bytes[1] > LENGTH_IN_NEXT_BYTE) {
    return (span){0};
  }
  const size_t head = from->bytes[1] == LENGTH_IN_NEXT_BYTE ? 3 : 2;
  if (from->length < head || from->length - head < from->bytes[head - 1]) {
    return (span){0};
  }
  const span value = {from->bytes + head, from->bytes[head - 1]};
  *from = (span){value.bytes + value.length, from->length - head - value.length};
  return value;
}

static void put(gemclub_bytes *to, uint8_t tag, const uint8_t *value, size_t length) {
  gemclub_append_byte(to, tag);
  gemclub_append_byte(to, (uint8_t)length);
  gemclub_append(to, value, length);
}

// If the record's name starts with the one asked for, makes its file control information.
static bool match(const gemclub_command *command, span record, uint8_t directory_sfi,
                  gemclub_bytes *fci) {
  span entries = take(&record, TAG_RECORD);
  span entry = take(&entries, TAG_APPLICATION);
  const span ddf_name = take(&entry, TAG_DDF_NAME);
  const span name = ddf_name.length != 0 ? ddf_name : take(&entry, TAG_ADF_NAME);
  const span label = take(&entry, TAG_LABEL);
  const gemclub_bytes *wanted = &command->incoming;
  if (name.length < MIN_NAME_BYTES || name.length > MAX_TEXT_BYTES ||
      name.length < wanted->length || memcmp(name.bytes, wanted->bytes, wanted->length) != 0) {
    return false;
  }
  gemclub_bytes proprietary = {0};
  if (ddf_name.length != 0) {
    put(&proprietary, TAG_DIRECTORY_SFI, &directory_sfi, 1);
  } else if (label.length != 0 && label.length <= MAX_TEXT_BYTES) {
    put(&proprietary, TAG_LABEL, label.bytes, label.length);
  }
  gemclub_bytes content = {0};
  put(&content, TAG_DF_NAME, name.bytes, name.length);
  put(&content, TAG_PROPRIETARY, proprietary.bytes, proprietary.length);
  put(fci, TAG_FCI, content.bytes, content.length);
  return true;
}

gemclub_status gemclub_select_by_name(gemclub_command *command) {
  if (command->p1 != P1_BY_NAME || (command->p2 != P2_WITH_FCI && command->p2 != P2_NO_RESPONSE)) {
    return GEMCLUB_WRONG_P1_P2;
  }
  gemclub_memory *memory = &command->draft;
  gemclub_file system;
  gemclub_file directory;
  if (gemclub_files_find(memory, GEMCLUB_SYSTEM, GEMCLUB_SYSTEM_SFI, &system) != GEMCLUB_OK ||
      gemclub_files_find(memory, GEMCLUB_RECORDS,
                         *gemclub_files_value(memory, &system, GEMCLUB_TAG_EMV_DIR_FILE),
                         &directory) != GEMCLUB_OK) {
    return GEMCLUB_NO_FILE;
  }
  for (unsigned number = 1; number <= directory.shape; number++) {
    const gemclub_element record = gemclub_files_record(memory, &directory, number);
    gemclub_bytes fci = {0};
    if (match(command, (span){&memory->bytes[record.address], record.length}, directory.sfi,
              &fci)) {
      if (command->p2 == P2_WITH_FCI) {
        command->outgoing = fci;
      }
      return GEMCLUB_OK;
    }
  }
  return GEMCLUB_NO_FILE;
}
