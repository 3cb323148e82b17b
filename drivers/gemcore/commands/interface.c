// The card commands that are common to every card type.
#include "memosim/drivers/gemcore/commands/request.h"
#include "memosim/drivers/gemcore/protocol/parameters.h"
#include "memosim/drivers/gemcore/protocol/transparent.h"

enum { MODE_QUERY = 0x00, MODE_EMV = 0x45, MODE_GENERIC = 0x47, MAX_PRESENCE = 0x0F };
enum { STAT_THREE_VOLTS = 1, STAT_POWERED = 2, STAT_INSERTED = 4, STAT_T1 = 8 };
enum { ENTRY_BYTES = 4, ISO_ONLY = 0x00, APDU_ONLY = 0x01, ISO_AND_APDU = 0x02 };

// Type, commands, and the driver's release.
static const uint8_t directory[][ENTRY_BYTES] = {
    {GEMCORE_TYPE_STANDARD, ISO_AND_APDU, 0x01, 0x21},
    {GEMCORE_TYPE_DOUBLE, ISO_AND_APDU, 0x01, 0x21},
    {GEMCORE_TYPE_TRANSPARENT, APDU_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_TRANSPARENT_DOUBLE, APDU_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_INTERPRETED, ISO_ONLY, 0x01, 0x21},  // no code stands for its own command
    {GEMCORE_TYPE_GPM256, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM896, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GFM, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM103, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM8K, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM2K, ISO_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM276, APDU_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GPM271, APDU_ONLY, 0x01, 0x21},
    {GEMCORE_TYPE_GAM226, APDU_ONLY, 0x01, 0x21},
};

gemcore_status gemcore_do_power_down(gemcore_request *request) {
  gemcore_slot *slot = gemcore_slot_of(request);
  gemcore_turn_off(request->reader, slot);
  return gemcore_slot_has_card(slot) ? GEMCORE_OK : GEMCORE_CARD_MISSING;
}

static gemcore_status card_status(gemcore_request *request) {
  const gemcore_slot *slot = gemcore_slot_of(request);
  const bool on = gemcore_slot_is_on(slot);
  const uint8_t stat = (uint8_t)(request->slot << 4 | (on ? STAT_POWERED : 0) |
                                 (on && slot->three_volts ? STAT_THREE_VOLTS : 0) |
                                 (gemcore_slot_has_card(slot) ? STAT_INSERTED : 0));
  if (gemcore_type_is_synchronous(slot->type)) {
    const uint8_t bytes[] = {stat, (uint8_t)slot->type, 0, 0, 0, 0};
    return gemcore_reply(request, bytes, sizeof bytes);
  }
  if (gemcore_type_is_transparent(slot->type)) {
    const gemcore_transparent *set = &slot->transparent;
    const uint8_t bytes[] = {stat, (uint8_t)slot->type, set->etu, set->egt, set->cwt, set->bwt};
    return request->reader->emv ? GEMCORE_IMPOSSIBLE : gemcore_reply(request, bytes, sizeof bytes);
  }
  const gemcore_parameters set = on ? slot->parameters : gemcore_default_parameters();
  const bool t1 = set.protocol == 1;
  const uint8_t bytes[] = {
      t1 ? stat | STAT_T1 : stat, (uint8_t)slot->type,    set.fi_di,
      set.extra_guard_etu,        t1 ? set.ifsc : set.wi, t1 ? set.bwi_cwi : 0};
  return gemcore_reply(request, bytes, sizeof bytes);
}

static bool has_driver(uint8_t type) {
  for (size_t i = 0; i < sizeof directory / sizeof *directory; i++) {
    if (directory[i][0] == type) {
      return true;
    }
  }
  return false;
}

static gemcore_status define_type(gemcore_request *request, uint8_t code) {
  gemcore *reader = request->reader;
  gemcore_slot *slot = gemcore_slot_of(request);
  if (!has_driver(code)) {
    return GEMCORE_UNKNOWN_DRIVER;
  }
  const gemcore_card_type type = (gemcore_card_type)code;
  if (type == slot->type) {
    return GEMCORE_OK;
  }
  if (gemcore_type_is_double(type) != gemcore_type_is_double(slot->type) ||
      gemcore_type_is_synchronous(type) || gemcore_type_is_synchronous(slot->type)) {
    gemcore_turn_off(reader, slot);
  }
  slot->type = type;
  slot->transparent = gemcore_default_transparent();
  slot->parameters.pps_allowed = false;
  if (gemcore_slot_is_on(slot)) {
    gemcore_link link = gemcore_link_open(slot, &reader->config, &reader->faults, reader->emv);
    (gemcore_type_is_transparent(type) ? gemcore_apply_transparent
                                       : gemcore_apply_parameters)(&link);
  }
  return GEMCORE_OK;
}

// The type comes first. The presence byte is the last, if there are `count_with_presence`.
static gemcore_status define_main_type(gemcore_request *request, size_t count_with_presence) {
  const bool indicated = request->count == count_with_presence;
  const uint8_t presence = indicated ? request->args[request->count - 1] : GEMCORE_NO_PRESENCE;
  if (indicated && presence > MAX_PRESENCE) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  const gemcore_status status = define_type(request, request->args[0]);
  if (status == GEMCORE_OK) {
    request->reader->board.presence = presence;
  }
  return status;
}

gemcore_status gemcore_do_define_type_ros(gemcore_request *request) {
  return define_main_type(request, 2);
}

static gemcore_status set_operating_mode(gemcore_request *request, uint8_t mode) {
  if (request->count != 2 || (mode != MODE_QUERY && mode != MODE_EMV && mode != MODE_GENERIC)) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  if (mode != MODE_QUERY) {
    request->reader->emv = mode == MODE_EMV;
  }
  const uint8_t current = request->reader->emv ? MODE_EMV : MODE_GENERIC;
  return gemcore_reply(request, &current, 1);
}

gemcore_status gemcore_do_main_control(gemcore_request *request) {
  if (request->count == 0) {
    return card_status(request);
  }
  if (request->args[0] != 0) {
    return define_main_type(request, 3);
  }
  return request->count == 1 ? gemcore_reply(request, (const uint8_t *)directory, sizeof directory)
                             : set_operating_mode(request, request->args[1]);
}

gemcore_status gemcore_do_auxiliary_control(gemcore_request *request) {
  if (request->count == 0) {
    return card_status(request);
  }
  if (request->count != 2 || request->args[1] == 0 || request->args[1] >= GEMCORE_SLOTS) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  request->slot = request->args[1];
  const gemcore_status status = define_type(request, request->args[0]);
  if (status == GEMCORE_OK) {
    request->reader->auxiliary = request->slot;
  }
  return status;
}
