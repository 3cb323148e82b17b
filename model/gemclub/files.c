#include "memosim/model/gemclub/files.h"

#include <string.h>

enum { MAX_RULE_SFI = 0x10, ALL_COUNTER_OPTIONS = 0x3F, RECORD_SYSTEM_BYTES = 1 };

static void put_descriptor(gemclub_memory *memory, const gemclub_file *file) {
  const uint8_t descriptor[GEMCLUB_DESCRIPTOR_BYTES] = {
      (uint8_t)file->type, file->sfi, (uint8_t)(file->size / GEMCLUB_WORD_BYTES), file->shape};
  memcpy(&memory->bytes[file->address], descriptor, sizeof descriptor);
}

static void mark_free(gemclub_memory *memory, size_t start, size_t end) {
  if (start < end) {
    put_descriptor(memory, &(gemclub_file){.address = start, .size = end - start});
  }
}

size_t gemclub_files_capacity(const gemclub_memory *memory) {
  return memory->emv ? GEMCLUB_EMV_FILE_BYTES : GEMCLUB_1K_FILE_BYTES;
}

void gemclub_files_clear(gemclub_memory *memory) {
  mark_free(memory, GEMCLUB_FILES_ADDRESS, GEMCLUB_FILES_ADDRESS + gemclub_files_capacity(memory));
}

bool gemclub_files_next(const gemclub_memory *memory, gemclub_file *file) {
  const size_t address = file->address == 0 ? GEMCLUB_FILES_ADDRESS : file->address + file->size;
  if (address >= GEMCLUB_FILES_ADDRESS + gemclub_files_capacity(memory)) {
    return false;
  }
  const uint8_t *descriptor = &memory->bytes[address];
  *file = (gemclub_file){.type = (gemclub_type)descriptor[0],
                         .sfi = descriptor[1],
                         .size = (size_t)descriptor[2] * GEMCLUB_WORD_BYTES,
                         .shape = descriptor[3],
                         .address = address};
  return file->size != 0;
}

uint8_t gemclub_files_max_sfi(unsigned type) {
  static const uint8_t MAX_SFI[] = {
      [GEMCLUB_SYSTEM] = GEMCLUB_SYSTEM_SFI, [GEMCLUB_RECORDS] = GEMCLUB_MAX_SFI,
      [GEMCLUB_COUNTER] = GEMCLUB_MAX_SFI,   [GEMCLUB_RULE] = MAX_RULE_SFI,
      [GEMCLUB_CODE] = GEMCLUB_MAX_SFI,      [GEMCLUB_KEY] = GEMCLUB_MAX_SFI};
  return type < sizeof MAX_SFI ? MAX_SFI[type] : 0;
}

gemclub_status gemclub_files_find(const gemclub_memory *memory, unsigned type, unsigned sfi,
                                  gemclub_file *file) {
  *file = (gemclub_file){0};
  if (sfi == 0 || sfi > gemclub_files_max_sfi(type)) {
    return GEMCLUB_WRONG_P1_P2;
  }
  while (gemclub_files_next(memory, file)) {
    if (file->type == type && file->sfi == sfi) {
      return GEMCLUB_OK;
    }
  }
  return GEMCLUB_NO_FILE;
}

static bool is_valid_parameter(gemclub_type type, uint32_t parameter) {
  switch (type) {
    case GEMCLUB_RECORDS:
      return parameter % GEMCLUB_WORD_BYTES == 0 && parameter > gemclub_element_bytes(type, 0);
    case GEMCLUB_COUNTER:
      return parameter <= ALL_COUNTER_OPTIONS;
    case GEMCLUB_RULE:
      return parameter >= 1 && parameter <= GEMCLUB_MAX_MACROS;
    default:
      return parameter == 0;
  }
}

gemclub_status gemclub_files_create(gemclub_memory *memory, unsigned type, unsigned sfi,
                                    uint32_t parameter, size_t from_address, gemclub_file *file) {
  const gemclub_status found = gemclub_files_find(memory, type, sfi, file);
  if (found != GEMCLUB_NO_FILE) {
    return found == GEMCLUB_OK ? GEMCLUB_FILE_EXISTS : found;
  }
  *file = (gemclub_file){.type = (gemclub_type)type, .sfi = (uint8_t)sfi};
  if (!is_valid_parameter(file->type, parameter)) {
    return GEMCLUB_WRONG_DATA;
  }
  file->shape = type == GEMCLUB_RECORDS ? 0 : (uint8_t)parameter;
  const size_t element_bytes = gemclub_element_bytes(file->type, file->shape);
  file->size = type == GEMCLUB_RECORDS ? parameter : element_bytes;
  for (gemclub_file space = {0}; gemclub_files_next(memory, &space);) {
    const size_t end = space.address + space.size;
    file->address = space.address > from_address ? space.address : from_address;
    if (space.type == GEMCLUB_FREE_SPACE && file->address + file->size <= end) {
      mark_free(memory, space.address, file->address);
      mark_free(memory, file->address + file->size, end);
      memset(&memory->bytes[file->address], 0, element_bytes);
      put_descriptor(memory, file);
      return GEMCLUB_OK;
    }
  }
  return GEMCLUB_NO_SPACE;
}

void gemclub_files_delete(gemclub_memory *memory, const gemclub_file *file) {
  if (file->type == GEMCLUB_SYSTEM) {
    gemclub_files_clear(memory);
    return;
  }
  size_t start = file->address;
  size_t end = start + file->size;
  for (gemclub_file other = {0}; gemclub_files_next(memory, &other);) {
    if (other.type == GEMCLUB_FREE_SPACE && other.address + other.size == start) {
      start = other.address;
    } else if (other.type == GEMCLUB_FREE_SPACE && other.address == end) {
      end += other.size;
    }
  }
  mark_free(memory, start, end);
}

uint8_t *gemclub_files_value(gemclub_memory *memory, const gemclub_file *file, uint8_t tag) {
  const gemclub_element element = gemclub_element_of(file, tag);
  return element.length == 0 ? NULL : &memory->bytes[element.address];
}

// A record's system byte is its length.
static size_t record_address(const gemclub_memory *memory, const gemclub_file *file,
                             unsigned number) {
  size_t address = file->address + gemclub_element_bytes(GEMCLUB_RECORDS, 0);
  while (--number > 0) {
    address += gemclub_whole_words(RECORD_SYSTEM_BYTES + (size_t)memory->bytes[address]);
  }
  return address;
}

gemclub_element gemclub_files_record(const gemclub_memory *memory, const gemclub_file *file,
                                     unsigned number) {
  if (number == 0 || number > file->shape) {
    return (gemclub_element){0};
  }
  const size_t address = record_address(memory, file, number);
  return (gemclub_element){address + RECORD_SYSTEM_BYTES, memory->bytes[address]};
}

// The EEPROM is full before the manual's limit of 254 records is reached.
gemclub_status gemclub_files_append(gemclub_memory *memory, gemclub_file *file,
                                    const uint8_t *bytes, size_t length) {
  const size_t address = record_address(memory, file, file->shape + 1U);
  if (address + RECORD_SYSTEM_BYTES + length > file->address + file->size) {
    return GEMCLUB_NO_SPACE;
  }
  memory->bytes[address] = (uint8_t)length;
  memcpy(&memory->bytes[address + RECORD_SYSTEM_BYTES], bytes, length);
  file->shape++;
  put_descriptor(memory, file);
  return GEMCLUB_OK;
}
