#include "memosim/model/gemclub/elements.h"

typedef enum value_kind { ANY, REFERENCE, ATTEMPTS, MACRO } value_kind;

typedef struct element_rule {
  uint8_t tag;
  uint8_t length;
  uint8_t kind;    // a value_kind
  uint8_t option;  // the structure bit that adds it to a counter, or a macro's number; 0: always
} element_rule;

// In the order stored. What a transaction changes lies together, to keep its backup short.
// clang-format off
static const element_rule RULES[] = {
    {0x21, 1, ANY, 0}, {0x22, 1, ANY, 0}, {0x23, 1, ANY, 0}, {0x24, 1, REFERENCE, 0},
    {0x26, 1, REFERENCE, 0}, {0x27, 2, ANY, 0},

    {0x41, 1, ANY, 0}, {0x42, 1, ANY, 0},

    {0x70, 3, ANY, 0}, {0x71, 3, ANY, 0x01}, {0x72, 2, ANY, 0x02},
    {0x61, 1, ANY, 0}, {0x62, 1, ANY, 0}, {0x63, 1, REFERENCE, 0}, {0x64, 1, ANY, 0},
    {0x65, 1, ANY, 0},
    {0x73, 6, ANY, 0x04}, {0x74, 6, ANY, 0x08}, {0x75, 2, ANY, 0x10}, {0x76, 8, ANY, 0x20},

    {0x81, 1, ANY, 0}, {0x82, 1, ANY, 0}, {0x83, 1, REFERENCE, 0}, {0x84, 1, ANY, 0},
    {0x85, 1, ANY, 0},
    {0x90, 8, MACRO, 1}, {0x91, 8, MACRO, 2}, {0x92, 8, MACRO, 3}, {0x93, 8, MACRO, 4},

    {0xA1, 1, ANY, 0}, {0xA3, 1, ATTEMPTS, 0}, {0xB0, 8, ANY, 0},

    {0xC1, 1, ANY, 0}, {0xC3, 1, ATTEMPTS, 0}, {0xD0, 8, ANY, 0}, {0xD1, 8, ANY, 0},
};
// clang-format on

enum { RULE_COUNT = sizeof RULES / sizeof RULES[0], LAST_PERSONALISATION_ITEM = 6 };

static bool is_present(const element_rule *rule, gemclub_type type, uint8_t shape) {
  if (rule->tag >> GEMCLUB_TAG_TYPE_SHIFT != type) {
    return false;
  }
  return rule->kind == MACRO ? rule->option <= shape : (rule->option & shape) == rule->option;
}

static bool is_covered(const element_rule *rule, uint8_t tag) {
  const bool personalisation = tag % (1 << GEMCLUB_TAG_TYPE_SHIFT) == 0;
  return rule->tag == tag ||
         (personalisation && rule->tag > tag && rule->tag <= tag + LAST_PERSONALISATION_ITEM);
}

gemclub_element gemclub_element_of(const gemclub_file *file, uint8_t tag) {
  if (file->type == GEMCLUB_SYSTEM && tag == GEMCLUB_TAG_SERIAL) {
    return (gemclub_element){GEMCLUB_SERIAL_ADDRESS, GEMCLUB_SERIAL_BYTES};
  }
  if (file->type == GEMCLUB_SYSTEM && tag == GEMCLUB_TAG_ISSUER) {
    return (gemclub_element){GEMCLUB_ISSUER_ADDRESS, GEMCLUB_ISSUER_BYTES};
  }
  gemclub_element element = {.address = file->address + GEMCLUB_DESCRIPTOR_BYTES};
  for (const element_rule *rule = RULES; rule < RULES + RULE_COUNT; rule++) {
    if (!is_present(rule, file->type, file->shape)) {
      continue;
    }
    if (is_covered(rule, tag)) {
      element.length += rule->length;
    } else if (element.length == 0) {
      element.address += rule->length;
    }
  }
  return element;
}

size_t gemclub_element_bytes(gemclub_type type, uint8_t shape) {
  // The manual's range for counters, 16 to 40 bytes, leaves one byte for the system.
  size_t bytes = GEMCLUB_DESCRIPTOR_BYTES + (type == GEMCLUB_COUNTER ? 1 : 0);
  for (const element_rule *rule = RULES; rule < RULES + RULE_COUNT; rule++) {
    bytes += is_present(rule, type, shape) ? rule->length : 0;
  }
  return gemclub_whole_words(bytes);
}

static bool is_valid(value_kind kind, const uint8_t *value) {
  switch (kind) {
    case REFERENCE:
      return value[0] <= GEMCLUB_MAX_SFI;
    case ATTEMPTS:
      return (value[0] & 0x0F) <= value[0] >> 4;
    case MACRO:
      return value[0] <= GEMCLUB_REDEEM && value[1] <= GEMCLUB_MAX_SFI;
    default:
      return true;
  }
}

bool gemclub_element_accepts(uint8_t tag, const uint8_t *value) {
  for (const element_rule *rule = RULES; rule < RULES + RULE_COUNT; rule++) {
    if (is_covered(rule, tag)) {
      if (!is_valid(rule->kind, value)) {
        return false;
      }
      value += rule->length;
    }
  }
  return true;
}
