// What each type of file holds: its data elements by tag, and the size that they add up to.
#ifndef MEMOSIM_MODEL_GEMCLUB_ELEMENTS_H
#define MEMOSIM_MODEL_GEMCLUB_ELEMENTS_H

#include "memosim/model/gemclub/memory.h"

typedef enum gemclub_type {
  GEMCLUB_FREE_SPACE,
  GEMCLUB_SYSTEM,
  GEMCLUB_RECORDS,
  GEMCLUB_COUNTER,
  GEMCLUB_RULE,
  GEMCLUB_CODE,
  GEMCLUB_KEY,
} gemclub_type;

// A tag's top three bits are its file's type. With the other five clear it is the personalisation
// tag, which stands for the file's tags x1 to x6 together.
enum {
  GEMCLUB_TAG_TYPE_SHIFT = 5,
  GEMCLUB_TAG_UPDATE_ACCESS = 0x01,  // these three are added to the personalisation tag
  GEMCLUB_TAG_READ_ACCESS = 0x02,
  GEMCLUB_TAG_PROOF_KEY_OR_ATTEMPTS = 0x03,
  GEMCLUB_TAG_CREATE_ACCESS = 0x23,
  GEMCLUB_TAG_PIN_FILE = 0x24,
  GEMCLUB_TAG_EMV_DIR_FILE = 0x26,
  GEMCLUB_TAG_CTC = 0x27,
  GEMCLUB_TAG_SERIAL = 0x28,
  GEMCLUB_TAG_ISSUER = 0x29,
  GEMCLUB_TAG_COUNTER_PROOF_KEY = 0x63,
  GEMCLUB_TAG_AWARD_ACCESS = 0x64,
  GEMCLUB_TAG_REDEEM_ACCESS = 0x65,
  GEMCLUB_TAG_BALANCE = 0x70,
  GEMCLUB_TAG_CUMULATIVE = 0x71,
  GEMCLUB_TAG_VISITS = 0x72,
  GEMCLUB_TAG_AWARD_DATES = 0x73,
  GEMCLUB_TAG_REDEEM_DATES = 0x74,
  GEMCLUB_TAG_RULES_ALLOWED = 0x75,
  GEMCLUB_TAG_RULE_PROOF_KEY = 0x83,
  GEMCLUB_TAG_USE_ACCESS = 0x84,
  GEMCLUB_TAG_RULE_VERSION = 0x85,
  GEMCLUB_TAG_FIRST_MACRO = 0x90,
  GEMCLUB_TAG_CODE_VALUE = 0xB0,
  GEMCLUB_TAG_KEY_FIRST_HALF = 0xD0,
  GEMCLUB_TAG_KEY_SECOND_HALF = 0xD1,
};

enum {
  GEMCLUB_DESCRIPTOR_BYTES = 4,
  GEMCLUB_MAX_ELEMENT_BYTES = 8,
  GEMCLUB_MAX_SFI = 0x1E,
  GEMCLUB_MAX_MACROS = 4,
};

typedef enum gemclub_function { GEMCLUB_BYPASS, GEMCLUB_AWARD, GEMCLUB_REDEEM } gemclub_function;

typedef struct gemclub_file {
  gemclub_type type;
  uint8_t sfi;
  uint8_t shape;  // a counter's structure byte; how many macros or records the file has
  size_t size;    // in bytes, the descriptor included
  size_t address;
} gemclub_file;

typedef struct gemclub_element {
  size_t address;
  size_t length;  // 0: the file has no such element
} gemclub_element;

gemclub_element gemclub_element_of(const gemclub_file *file, uint8_t tag);

// The size of a file of this type and shape. For a record file, that is without its records.
size_t gemclub_element_bytes(gemclub_type type, uint8_t shape);

// Whether a file may hold this value, which is as long as the tag's element.
bool gemclub_element_accepts(uint8_t tag, const uint8_t *value);

#endif
