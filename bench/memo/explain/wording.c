#include "memosim/bench/memo/explain/wording.h"

#include <inttypes.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/model/memo/map.h"

enum { INS = 1, P2 = 3, P3 = 4, HEADER_BYTES = 5, COMMAND_BYTES = 9 };
enum { MOST_WRITES_LISTED = 4, MOST_CHARACTERS_LISTED = 24 };

typedef struct command_bytes {
  uint8_t bytes[COMMAND_BYTES];
  size_t length;
  uint32_t word;  // if it is whole
} command_bytes;

void say(phrase *p, const char *format, ...) {
  const size_t used = strlen(p->text);
  FORMAT_ARGUMENTS(p->text + used, sizeof p->text - used, format);
}

static bool is_in_turn(const side_character *c) {
  return c->phase != TRACKER_MUTE && c->seen.from_card == (c->phase > TRACKER_DATA_IN);
}

static command_bytes command_of(const side *s) {
  command_bytes command = {0};
  for (size_t i = 0; i < s->character_count && command.length < COMMAND_BYTES; i++) {
    const side_character *c = &s->characters[i];
    if (!c->seen.from_card && !c->seen.refused && !c->cut) {
      command.word = command.word >> 8 | (uint32_t)c->seen.byte << 24;
      command.bytes[command.length++] = c->seen.byte;
    }
  }
  return command;
}

size_t side_command_length(const side *s) {
  return command_of(s).length;
}

const char *character_role(const side *s, const side_character *c) {
  static const char *const roles[] = {
      [TRACKER_CLA] = "CLA",       [TRACKER_INS] = "INS",      [TRACKER_P1] = "P1",
      [TRACKER_P2] = "P2",         [TRACKER_P3] = "P3",        [TRACKER_DATA_IN] = "data",
      [TRACKER_ATR] = "ATR",       [TRACKER_SW1] = "SW1",      [TRACKER_SW2] = "SW2",
      [TRACKER_DATA_OUT] = "data", [TRACKER_PROCEDURE] = "SW1"};
  if (!is_in_turn(c)) {
    return "?";
  }
  if (c->phase != TRACKER_PROCEDURE && c->phase != TRACKER_SW1) {
    return roles[c->phase];
  }
  const uint8_t byte = c->seen.byte;
  const uint8_t ins = command_of(s).bytes[INS];
  return byte == 0x60                                                                ? "NULL"
         : byte >> 4 != 6 && byte >> 4 != 9 && (byte == ins || (byte ^ ins) == 0xFF) ? "ACK"
                                                                                     : "SW1";
}

void say_character(phrase *p, const side *s, const side_character *c) {
  const char *role = character_role(s, c);
  if (c->cut) {
    say(p, "a character that is cut short");
  } else if (c->phase == TRACKER_ATR) {
    say(p, "byte %u of the ATR (%02X)", c->place + 1, c->seen.byte);
  } else {
    say(p, role[0] == '?' ? "%.0s%02X out of turn" : "%s %02X", role, c->seen.byte);
  }
}

const char *character_flaw(const side_character *c) {
  const uint16_t *samples = c->seen.samples;
  if (c->cut) {
    return NULL;
  }
  return samples[0] != samples[1] || samples[1] != samples[2] ? "an unsteady bit"
         : (samples[1] & 1) != 0                              ? "a high start bit"
         : __builtin_parity(samples[1]) != 0                  ? "a wrong parity"
                                                              : NULL;
}

bool character_is_repeat(const side *s, size_t index) {
  const side_character *c = index < s->character_count ? &s->characters[index] : NULL;
  return c != NULL && index > 0 && c->seen.from_card && c->seen.transmission > 1 &&
         (c->cut || c->seen.byte == c[-1].seen.byte);
}

void say_word(phrase *p, uint8_t address) {
  static const char *const in_purse[] = {
      "", "'s backup",       "'s flag",        "'s flag",
      "", "'s first backup", "'s second word", "'s second backup"};
  if (address >= MEMO_WORDS) {
    say(p, "word %02X (beyond the memory)", address);
    return;
  }
  const memo_area *area = memo_area_of(address);
  const bool is_purse = area->kind == MEMO_AREA_CTC || area->kind == MEMO_AREA_BALANCE;
  say(p, "word %02X (%s%s)", address, area->name,
      is_purse ? in_purse[address - memo_purse_address(area->number)] : "");
}

void say_write(phrase *p, const side_write *w) {
  if (w->programs) {
    say(p, w->erases ? "writes %08" PRIX32 " to " : "programs %08" PRIX32 " into ", w->data);
  } else {
    say(p, "erases ");
  }
  say_word(p, w->address);
}

// The code that a whole header presents, or -1.
static int code_of(const command_bytes *command) {
  return command->length >= HEADER_BYTES && command->bytes[INS] == DATASHEET_VERIFY
             ? datasheet_code_at(command->bytes[P2] - 1U)
             : -1;
}

static bool emulates(const command_bytes *command) {
  return command->bytes[INS] == DATASHEET_VERIFY && command->bytes[P2] == DATASHEET_EMULATE_P2;
}

static void say_header(phrase *p, const side *s, const command_bytes *command) {
  const side_context *context = &s->context;
  const uint8_t ins = command->bytes[INS];
  const uint8_t p2 = command->bytes[P2];
  if (ins == DATASHEET_READ || ins == DATASHEET_UPDATE) {
    say(p, ins == DATASHEET_READ ? "Read " : "Update ");
    say_word(p, p2);
  } else if (code_of(command) >= 0) {
    say(p, "Verify CSC %d", code_of(command));
    if (command->length == COMMAND_BYTES && command->bytes[P3] == sizeof(uint32_t) &&
        s->sight != EEPROM_UNSEEN) {
      say(p, " with %s code",
          command->word != context->words[p2 - 1] ? "a wrong"
          : memo_code_is_forbidden(command->word) ? "a forbidden"
                                                  : "the right");
    }
  } else if (ins == DATASHEET_VERIFY) {
    say(p, emulates(command) ? "Emulate user mode" : "Verify with the unknown P2 %02X", p2);
  } else {
    say(p, ins == DATASHEET_RAPID ? "Switch to rapid mode" : "The unknown INS %02X", ins);
  }
  if (command->bytes[P3] != sizeof(uint32_t)) {
    say(p, ", with the wrong P3 %02X", command->bytes[P3]);
  }
}

void say_subject(phrase *p, const side *s, bool on_eeprom) {
  const side_context *context = &s->context;
  const command_bytes command = command_of(s);
  if (context->is_reset) {
    say(p, "The %s after a %s reset", on_eeprom ? "restore" : "ATR",
        context->warm ? "warm" : "cold");
  } else if (command.length >= HEADER_BYTES) {
    say(p, on_eeprom && emulates(&command) ? "The restore in " : "");
    say_header(p, s, &command);
  } else {
    say(p, s->character_count != 0 ? "A header" : "With no command under way");
  }
  say(p, context->rapid ? " in rapid mode" : "");
}

static void say_codes(phrase *p, uint8_t codes) {
  say(p, codes == 0 ? "no code" : "CSC");
  for (unsigned code = 0, said = 0; code < MEMO_CODES; code++) {
    if ((codes >> code & 1) != 0) {
      say(p, "%s%u", said++ == 0 ? " " : " and ", code);
    }
  }
}

static void say_purse(phrase *p, const uint32_t *words, unsigned number) {
  const uint32_t *purse = &words[memo_purse_address(number)];
  say(p, "; CTC %u holds %08" PRIX32, number, purse[MEMO_CTC]);
  for (unsigned flag = MEMO_CTC_FLAG; flag <= MEMO_BALANCE_FLAG; flag++) {
    if (purse[flag] != 0) {
      say(p, ", the flag of %s %u is %s", flag == MEMO_CTC_FLAG ? "CTC" : "balance", number,
          memo_flag_of(purse[flag]) == MEMO_FLAG_OPEN ? "open" : "corrupt");
    }
  }
}

static void say_stored(phrase *p, const side_context *context, const command_bytes *command) {
  const uint8_t p2 = command->bytes[P2];
  const uint8_t ins = command->bytes[INS];
  if (code_of(command) >= 0) {
    const uint32_t wrong_bits = command->word ^ context->words[p2 - 1];
    say(p, "; the code is %08" PRIX32, context->words[p2 - 1]);
    if (command->length == COMMAND_BYTES && __builtin_popcount(wrong_bits) == 1) {
      say(p, ", and %08" PRIX32 " differs in bit %d alone", command->word,
          __builtin_ctz(wrong_bits));
    }
  } else if (emulates(command)) {
    say_purse(p, context->words, 1);
    say_purse(p, context->words, 2);
  } else if (command->length >= HEADER_BYTES && p2 < MEMO_WORDS &&
             (ins == DATASHEET_READ || ins == DATASHEET_UPDATE)) {
    const memo_area *area = memo_area_of(p2);
    say(p, "; the word holds %08" PRIX32, context->words[p2]);
    if (ins == DATASHEET_UPDATE && area->kind == MEMO_AREA_BALANCE) {
      say_purse(p, context->words, area->number);
    }
  }
}

void say_command(phrase *p, const side *s) {
  static const char *const modes[] = {[MEMO_MODE_BLOCKED] = "on a blocked card",
                                      [MEMO_MODE_ISSUER] = "in issuer mode",
                                      [MEMO_MODE_USER] = "in user mode",
                                      [MEMO_MODE_EMULATED] = "in emulated user mode"};
  const side_context *context = &s->context;
  const command_bytes command = command_of(s);
  const char *reset = context->warm ? "warm" : "cold";
  say(p, context->is_reset ? "%s reset%s" : "", reset, command.length != 0 ? ", then " : "");
  for (size_t i = 0; i < command.length; i++) {
    say(p, i == 0 ? "%02X" : " %02X", command.bytes[i]);
  }
  const bool sees_words = s->sight != EEPROM_UNSEEN;
  say(p, "%s", p->text[0] == '\0' ? "no whole byte" : "");
  say(p, sees_words || context->mode == MEMO_MODE_EMULATED ? " %s" : "", modes[context->mode]);
  if (context->is_reset) {
    for (unsigned number = 1;
         number <= MEMO_PURSES && context->mode == MEMO_MODE_USER && sees_words; number++) {
      say_purse(p, context->words, number);
    }
    return;
  }
  say(p, ", with ");
  say_codes(p, context->presented);
  say(p, " presented since the %s reset", reset);
  if ((context->presented_before_reset & ~context->presented) != 0) {
    say(p, " (");
    say_codes(p, context->presented_before_reset);
    say(p, " before it)");
  }
  if (sees_words) {
    say_stored(p, context, &command);
  }
}

static const char *status_meaning(unsigned status, bool presents_code) {
  switch (status) {
    case DATASHEET_OK:
      return presents_code ? "accepted" : "done";
    case DATASHEET_WRONG_CODE:
      return "wrong code";
    case DATASHEET_MEMORY_ERROR:
      return "memory error or limit";
    case DATASHEET_WRONG_LENGTH:
      return "wrong length";
    case DATASHEET_DENIED:
      return "denied";
    case DATASHEET_WRONG_P2:
      return "wrong P2";
    case DATASHEET_WRONG_INS:
      return "unknown INS";
    default:
      return "no status of a Memo";
  }
}

void say_answer(phrase *p, const side *s) {
  phrase bytes = {""};
  unsigned status = 0;
  bool acknowledged = false;
  bool whole = false;
  for (size_t i = 0; i < s->character_count; i++) {
    const side_character *c = &s->characters[i];
    if (!c->seen.from_card || c->cut || character_is_repeat(s, i)) {
      continue;
    }
    if (strcmp(character_role(s, c), "ACK") == 0) {
      acknowledged = true;
    } else {
      say(&bytes, " %02X", c->seen.byte);
      status = (status << 8 | c->seen.byte) & 0xFFFF;
      whole = c->phase == TRACKER_SW2;
    }
  }
  const command_bytes command = command_of(s);
  if (whole) {
    say(p, "answers%.100s (%s)", bytes.text, status_meaning(status, code_of(&command) >= 0));
  } else if (bytes.text[0] != '\0') {
    say(p, "sends%.100s", bytes.text);
  } else {
    say(p, acknowledged ? "acknowledges, with no status" : "sends nothing");
  }
}

static void say_characters(phrase *p, const side *s) {
  static const char *const endings[] = {[SIDE_DONE] = "",
                                        [SIDE_WAITS] = ", then waits for the reader",
                                        [SIDE_SILENT] = ", then stays silent",
                                        [SIDE_CUT] = ", then is cut off",
                                        [SIDE_HALTED] = ", then halts"};
  phrase refusals = {""};
  phrase sent = {""};
  for (size_t i = 0, listed = 0; i < s->character_count && listed < MOST_CHARACTERS_LISTED; i++) {
    const side_character *c = &s->characters[i];
    listed += c->seen.from_card || c->seen.refused;
    if (c->seen.from_card) {
      say(&sent, c->cut ? " --" : " %02X", c->seen.byte);
      say(&sent, c->seen.refused ? " (refused)" : "");
    } else if (c->seen.refused) {
      say(&refusals, refusals.text[0] == '\0' ? "refuses " : ", ");
      say_character(&refusals, s, c);
    }
  }
  say(p, "%s%ssends%s%s", refusals.text, refusals.text[0] != '\0' ? "; " : "",
      sent.text[0] != '\0' ? sent.text : " nothing", endings[s->ending]);
}

void say_conduct(phrase *p, const side *s, bool is_compared) {
  say_characters(p, s);
  if (s->sight == EEPROM_UNSEEN) {
    say(p, "; its EEPROM is out of sight");
    return;
  }
  say(p, s->write_count == 0 ? "; no EEPROM write" : "; EEPROM:");
  const bool abridged = is_compared && s->write_count > MOST_WRITES_LISTED;
  for (size_t i = 0, alike = 0; i < s->write_count; i++) {
    const side_write *w = &s->writes[i];
    const bool is_last = i + 1 == s->write_count;
    if (abridged && !w->differs) {
      alike++;
      if (is_last || w[1].differs) {
        say(p, " %zu write%s alike%s", alike, alike == 1 ? "" : "s", is_last ? "" : ",");
        alike = 0;
      }
      continue;
    }
    say(p, " %s %02X", !w->programs ? "erase" : w->erases ? "write" : "program", w->address);
    say(p, w->programs ? " with %08" PRIX32 : "", w->data);
    say(p, "%s%s", w->cut ? " (cut)" : "", is_last ? "" : ",");
  }
}
