// The reader's memory. CODE below 8000h is ROM and XDATA there is RAM; from 8000h each is a window
// on one of sixteen pages.
#include <string.h>

#include "memosim/drivers/gemcore/commands/request.h"

enum { TYPE_FLASH = 0x80, TYPE_HAS_PAGE = 0x40, TYPE_AREA = 0x3F };
enum { IDATA = 1, XDATA = 2, CODE = 5, ATMEL_XDATA = 6 };
enum {
  ADDRESSES = 0x10000,
  VERSION_ADDRESS = 0x3FE0,
  DATA_KEY_ADDRESS = 0xFFA0,
  CODE_KEY_ADDRESS = 0xFFB0,
  KEY_BYTES = 8,
  ATMEL_SECTOR_BYTES = 256,
  ERASE_CHIP = 0x10,
  ERASE_CHIP_ADDRESS = 0xD555,
  ERASE_SECTOR = 0x30,
  PAGES_PER_BLOCK = 8,
  LAST_APPLICATION = 4,
};

// The arguments that the three memory commands share.
typedef struct access {
  uint8_t area;
  bool flash;
  size_t page;
  size_t address;
  uint8_t last;  // a length, or the erase code
  const uint8_t *data;
  size_t data_length;
} access;

static bool parse(const gemcore_request *request, access *parsed) {
  const gemcore_board *board = &request->reader->board;
  const uint8_t type = request->args[0];
  const bool has_page = (type & TYPE_HAS_PAGE) != 0;
  const size_t head = has_page ? 5 : 4;
  const uint8_t area = type & TYPE_AREA;
  if (request->count < head ||
      (area != IDATA && area != XDATA && area != CODE && area != ATMEL_XDATA)) {
    return false;
  }
  const size_t pages = has_page ? request->args[1] : board->pages;
  const uint8_t *end = request->args + head;
  *parsed = (access){.area = area,
                     .flash = (type & TYPE_FLASH) != 0,
                     .page = (pages >> (area == CODE ? 4 : 0)) % PAGES_PER_BLOCK +
                             (board->second_block ? PAGES_PER_BLOCK : 0),
                     .address = (size_t)end[-3] << 8 | end[-2],
                     .last = end[-1],
                     .data = end,
                     .data_length = request->count - head};
  return true;
}

static bool is_in_range(const access *where) {
  return where->address + where->last <= (where->area == IDATA ? GEMCORE_IDATA_BYTES : ADDRESSES);
}

// NULL for ROM, and for memory that is not fitted.
static uint8_t *cell(gemcore *reader, const access *where, size_t address) {
  gemcore_memory *memory = reader->surroundings.memory;
  if (where->area == IDATA) {
    return &reader->board.idata[address];
  }
  if (memory == NULL) {
    return NULL;
  }
  if (address < GEMCORE_PAGE_BYTES) {
    return where->area == CODE ? NULL : &memory->ram[address];
  }
  uint8_t *chip = where->area == CODE ? memory->code : memory->data;
  return &chip[where->page * GEMCORE_PAGE_BYTES + address - GEMCORE_PAGE_BYTES];
}

static uint8_t read_byte(gemcore *reader, const access *where, size_t address) {
  static const char versions[] = "GemCore-R1.21-GMOROS-R2.99-R1.00";
  const uint8_t *stored = cell(reader, where, address);
  if (where->area == CODE && address - VERSION_ADDRESS < sizeof versions - 1) {
    return (uint8_t)versions[address - VERSION_ADDRESS];
  }
  return stored != NULL ? *stored : 0xFF;
}

static bool is_program_side(const access *where) {
  return where->area == IDATA || where->area == CODE;
}

static size_t key_address(const access *where) {
  return is_program_side(where) ? CODE_KEY_ADDRESS : DATA_KEY_ADDRESS;
}

// The code that protects the area, or NULL. It is in the first CODE page, before its complement.
static const uint8_t *key_of(const gemcore *reader, const access *where) {
  if (reader->surroundings.memory == NULL) {
    return NULL;
  }
  const uint8_t *key = &reader->surroundings.memory->code[key_address(where) - GEMCORE_PAGE_BYTES];
  for (size_t i = 0; i < KEY_BYTES; i++) {
    if ((key[i] ^ key[KEY_BYTES + i]) != 0xFF) {
      return NULL;
    }
  }
  return key;
}

// A presented code lets one command through. A refused write may itself be a presentation.
static bool is_admitted(gemcore *reader, const access *where) {
  gemcore_board *board = &reader->board;
  bool *unlocked = is_program_side(where) ? &board->code_unlocked : &board->data_unlocked;
  const uint8_t *key = key_of(reader, where);
  const bool admitted = key == NULL || *unlocked;
  *unlocked = !admitted && where->address == key_address(where) &&
              where->data_length == KEY_BYTES && memcmp(where->data, key, KEY_BYTES) == 0;
  return admitted;
}

gemcore_status gemcore_do_read_memory(gemcore_request *request) {
  access where;
  if (!parse(request, &where) || where.data_length != 0 || !is_in_range(&where)) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  if (where.last >= GEMCORE_MAX_MESSAGE) {
    return GEMCORE_RESPONSE_TOO_LONG;
  }
  if (!is_admitted(request->reader, &where)) {
    return GEMCORE_MEMORY_REFUSED;
  }
  for (size_t i = 0; i < where.last; i++) {
    request->response->data[i] = read_byte(request->reader, &where, where.address + i);
  }
  request->response->length = where.last;
  return GEMCORE_OK;
}

static bool is_write_protected(const gemcore *reader, const access *where) {
  const gemcore_memory *memory = reader->surroundings.memory;
  return (where->area == CODE && where->address < GEMCORE_PAGE_BYTES) ||
         (where->area != IDATA && memory != NULL && memory->write_protected);
}

gemcore_status gemcore_do_write_memory(gemcore_request *request) {
  gemcore *reader = request->reader;
  access where;
  if (!parse(request, &where) || where.data_length != where.last) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  const bool atmel = where.area == ATMEL_XDATA;
  const bool only_clears = where.flash && (where.area == CODE || where.area == XDATA);
  if (atmel && where.address % ATMEL_SECTOR_BYTES + where.last > ATMEL_SECTOR_BYTES) {
    return GEMCORE_FLASH_OVERLAP;
  }
  if (!is_in_range(&where)) {
    return only_clears ? GEMCORE_FLASH_OVERLAP : GEMCORE_BAD_ARGUMENTS;
  }
  if (!is_admitted(reader, &where)) {
    return GEMCORE_MEMORY_REFUSED;
  }
  if (is_write_protected(reader, &where)) {
    return GEMCORE_WRITE_PROTECTED;
  }
  for (size_t i = 0; i < where.last; i++) {
    uint8_t *stored = cell(reader, &where, where.address + i);
    if (stored != NULL) {
      *stored = only_clears ? *stored & where.data[i] : where.data[i];
    }
    if (stored == NULL || *stored != where.data[i]) {
      return GEMCORE_MEMORY_REFUSED;
    }
  }
  return GEMCORE_OK;
}

gemcore_status gemcore_do_erase_flash(gemcore_request *request) {
  gemcore_memory *memory = request->reader->surroundings.memory;
  access where;
  if (!parse(request, &where) || where.data_length != 0 || !where.flash || where.area == IDATA) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  const bool whole = where.last == ERASE_CHIP && where.address == ERASE_CHIP_ADDRESS;
  if (!whole && (where.last != ERASE_SECTOR || where.area == ATMEL_XDATA ||
                 where.address < GEMCORE_PAGE_BYTES)) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  if (memory == NULL || !is_admitted(request->reader, &where)) {
    return GEMCORE_MEMORY_REFUSED;
  }
  if (memory->write_protected) {
    return GEMCORE_WRITE_PROTECTED;
  }
  uint8_t *chip = where.area == CODE ? memory->code : memory->data;
  const size_t size = whole ? sizeof memory->code : memory->sector_bytes;
  const size_t offset = (size_t)(cell(request->reader, &where, where.address) - chip);
  memset(chip + offset / size * size, 0xFF, size);
  return GEMCORE_OK;
}

gemcore_status gemcore_do_select_page(gemcore_request *request) {
  gemcore_board *board = &request->reader->board;
  if (request->count == 2) {
    if (request->args[1] == 0 || request->args[1] > LAST_APPLICATION) {
      return GEMCORE_BAD_ARGUMENTS;
    }
    board->second_block = request->args[1] == LAST_APPLICATION;
  }
  board->pages = request->args[0];
  return GEMCORE_OK;
}
