#include "memosim/model/gemclub/factory.h"

#include <string.h>

#include "memosim/model/gemclub/files.h"

gemclub_memory gemclub_factory_blank(bool emv) {
  // Batch 1, card 1, week 49 of 97, in the manual's bit fields.
  static const uint8_t SERIAL[GEMCLUB_SERIAL_BYTES] = {0x00, 0x40, 0x00, 0x00,
                                                       0x00, 0x31, 0x01, 0x61};
  static const uint8_t ISSUER[GEMCLUB_ISSUER_BYTES] = {0x00, 0xFF, 0x00, 0x10};
  gemclub_memory memory = {.emv = emv};
  memcpy(&memory.bytes[GEMCLUB_SERIAL_ADDRESS], SERIAL, sizeof SERIAL);
  memcpy(&memory.bytes[GEMCLUB_ISSUER_ADDRESS], ISSUER, sizeof ISSUER);
  gemclub_files_clear(&memory);
  return memory;
}

gemclub_memory gemclub_factory_sample(bool emv) {
  enum { BY_KEY_1 = 0x41, THREE_OF_THREE = 0x33 };
  static const struct {
    uint8_t tag;
    uint8_t value[GEMCLUB_MAX_ELEMENT_BYTES + 1];  // with a text's NUL
  } VALUES[] = {
      {0x21, {BY_KEY_1}},       {0x23, {BY_KEY_1}}, {0x27, {0x00, 0x05}}, {0xC1, {BY_KEY_1}},
      {0xC3, {THREE_OF_THREE}}, {0xD0, "TESTKEY1"}, {0xD1, "TESTKEY2"},
  };
  gemclub_memory memory = gemclub_factory_blank(emv);
  gemclub_file file = {0};
  for (size_t i = 0; i < sizeof VALUES / sizeof VALUES[0]; i++) {
    const unsigned type = VALUES[i].tag >> GEMCLUB_TAG_TYPE_SHIFT;
    if (type != file.type) {
      gemclub_files_create(&memory, type, 1, 0, 0, &file);
    }
    const gemclub_element element = gemclub_element_of(&file, VALUES[i].tag);
    memcpy(&memory.bytes[element.address], VALUES[i].value, element.length);
  }
  return memory;
}
