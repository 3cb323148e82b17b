#include "memosim/bench/cards/applet/line.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/hex.h"
#include "memosim/bench/support/quoted.h"
#include "memosim/bench/support/text.h"

enum { MAX_LOYALTY_BYTES = 48 };
enum { BY_CERTIFICATE = 0x10, BY_CRYPTOGRAM = 0x20, BY_BOTH = BY_CERTIFICATE | BY_CRYPTOGRAM };

// clang-format off
const applet_choice APPLET_STATUSES[] = {{"lost", APPLET_LINE_LOST},
    {"rejected", APPLET_LINE_REJECTED}, {"any", APPLET_LINE_ANY}, {0}};
const applet_choice APPLET_RESULTS[] = {{"offline", LOYALTY_ACCEPTED_OFFLINE},
    {"online", LOYALTY_ACCEPTED_ONLINE}, {"deferred", LOYALTY_DEFERRED},
    {"declined", LOYALTY_DECLINED}, {0}};
const applet_choice APPLET_CVMS[] = {{"absent", LOYALTY_CVM_ABSENT},
    {"offline-pin", LOYALTY_CVM_OFFLINE_PIN}, {"online-pin", LOYALTY_CVM_ONLINE_PIN},
    {"signature", LOYALTY_CVM_SIGNATURE}, {"none", LOYALTY_CVM_NONE}, {0}};
const applet_choice APPLET_SCRIPTS[] = {{"none", LOYALTY_NO_SCRIPT},
    {"unblock", LOYALTY_UNBLOCK_PIN}, {"change", LOYALTY_CHANGE_PIN}, {0}};
static const applet_choice LEVELS[] = {{"plain", LOYALTY_PLAIN}, {"mac", LOYALTY_MAC},
    {"encrypted", LOYALTY_ENCRYPTED}, {0}};
static const applet_choice MODES[] = {{"offline", LOYALTY_OFFLINE},
    {"fallback", LOYALTY_ONLINE_WITH_FALLBACK}, {"online", LOYALTY_ONLINE}, {0}};
static const applet_choice KINDS[] = {{"certificate", BY_CERTIFICATE},
    {"cryptogram", BY_CRYPTOGRAM}, {"both", BY_BOTH}, {0}};
static const applet_choice QUALIFIERS[] = {{"offline-only", LOYALTY_TTQ_OFFLINE_ONLY},
    {"online-only", LOYALTY_TTQ_ONLINE_ONLY}, {"online-pin", LOYALTY_TTQ_ONLINE_PIN},
    {"offline-pin", LOYALTY_TTQ_OFFLINE_PIN}, {"signature", LOYALTY_TTQ_SIGNATURE}, {"none", 0}, {0}};
static const applet_choice YES_NO[] = {{"yes", 1}, {"no", 0}, {0}};
static const applet_choice UP_DOWN[] = {{"up", 1}, {"down", 0}, {0}};
// clang-format on

typedef enum notation { BYTES, DIGITS, NUMBER, CHOICE, FLAGS, LIST, STATUS } notation;

typedef struct word {
  const char *name;
  const char *verbs;  // that take it; a ! after one makes it required
  size_t offset;
  notation notation;
  uint64_t min, max;  // of the number, or of the length
  const applet_choice *choices;
} word;

#define AT(field) offsetof(applet_line, field)
#define ALL_THAT_SEND "initialize open store personalise award pay"

static const word WORDS[] = {
    {"serial", "initialize!", AT(serial), BYTES, 8, 8, NULL},
    {"level", "open personalise", AT(level), CHOICE, .choices = LEVELS},
    {"key", "open personalise", AT(key), BYTES, 16, 16, NULL},
    {"dgi", "store!", AT(dgi), BYTES, 2, 2, NULL},
    {"data", "store!", AT(data), BYTES, 1, 232, NULL},
    {"last", "store", AT(last), CHOICE, .choices = YES_NO},
    {"number", "personalise!", AT(profile.number), DIGITS, 8, LOYALTY_MAX_DIGITS, NULL},
    {"text", "personalise", AT(profile.text), BYTES, 1, 38, NULL},
    {"pin", "personalise centre!", AT(profile.pin), DIGITS, 4, LOYALTY_MAX_PIN_DIGITS, NULL},
    {"tries", "personalise", AT(tries), NUMBER, 1, 15, NULL},
    {"rdol", "personalise", AT(profile.rdol), BYTES, 7, 24, NULL},
    {"award", "personalise", AT(award_mode), CHOICE, .choices = MODES},
    {"award-by", "personalise", AT(award_by), CHOICE, .choices = KINDS},
    {"pay-by", "personalise", AT(pay_by), CHOICE, .choices = KINDS},
    {"cvms", "personalise", AT(cvms), LIST, 1, 4, APPLET_CVMS + 1},
    {"contactless-scripts", "personalise", AT(contactless_scripts), CHOICE, .choices = YES_NO},
    {"without-ttq", "personalise", AT(without_ttq), CHOICE, .choices = YES_NO},
    {"amount", "award pay", AT(transaction.amount), NUMBER, 0, LOYALTY_MAX_AMOUNT, NULL},
    {"pin", "pay", AT(transaction.pin), DIGITS, 4, LOYALTY_MAX_PIN_DIGITS, NULL},
    {"new-pin", "pay", AT(transaction.new_pin), DIGITS, 4, LOYALTY_MAX_PIN_DIGITS, NULL},
    {"terminal", "award pay", AT(ttq), FLAGS, .choices = QUALIFIERS},
    {"centre", "award pay", AT(centre_is_up), CHOICE, .choices = UP_DOWN},
    {"result", "award pay", AT(result), CHOICE, .choices = APPLET_RESULTS},
    {"cvm", "pay", AT(cvm), CHOICE, .choices = APPLET_CVMS},
    {"script", "pay", AT(script), CHOICE, .choices = APPLET_SCRIPTS},
    {"contactless", "interface!", AT(contactless), CHOICE, .choices = YES_NO},
    {"status", ALL_THAT_SEND, AT(status), STATUS, .choices = APPLET_STATUSES},
    {"fault-at", ALL_THAT_SEND, AT(fault_at), NUMBER, 1, 99, NULL},
};
enum { WORD_COUNT = sizeof WORDS / sizeof *WORDS };

const char *applet_choice_name(const applet_choice *choices, uint64_t value) {
  while (choices->name != NULL && choices->value != value) {
    choices++;
  }
  return choices->name;
}

static void add_to_list(char *list, size_t size, const char *name) {
  string_append(list, size, "%s%s", list[0] != '\0' ? ", " : "", name);
}

static bool choose(const word *w, const char *typed, uint64_t *value, error_text *error) {
  char known[128] = "";
  for (const applet_choice *choice = w->choices; choice->name != NULL; choice++) {
    if (strcasecmp(typed, choice->name) == 0) {
      *value = choice->value;
      return true;
    }
    add_to_list(known, sizeof known, choice->name);
  }
  return error_set(error, "%s= takes %s%s, not '%.40s'", w->name,
                   w->notation == STATUS ? "a status word, " : "", known, typed);
}

static bool choose_several(const word *w, char *typed, void *field, error_text *error) {
  loyalty_data list = {0};
  uint64_t flags = 0;
  for (const char *name = NULL; (name = strsep(&typed, ",")) != NULL;) {
    uint64_t value = 0;
    if (!choose(w, name, &value, error)) {
      return false;
    }
    flags |= value;
    if (w->notation == LIST && list.length == w->max) {
      return error_set(error, "%s= takes at most %zu", w->name, list.length);
    }
    loyalty_append(&list, &(uint8_t){(uint8_t)value}, w->notation == LIST);
  }
  memcpy(field, w->notation == LIST ? (void *)&list : &flags,
         w->notation == LIST ? sizeof list : sizeof flags);
  return true;
}

static bool take_value(const word *w, char *typed, void *field, error_text *error) {
  const size_t length = strlen(typed);
  loyalty_data *data = field;
  uint32_t status_word = 0;
  switch (w->notation) {
    case BYTES:
      return quoted_or_hex_parse(typed, data->bytes, w->max, &data->length, error) &&
             (data->length >= w->min || error_set(error, "%s= needs at least %zu bytes, not %zu",
                                                  w->name, (size_t)w->min, data->length));
    case DIGITS:
      if (length < w->min || length > w->max || strspn(typed, "0123456789") != length) {
        return error_set(error, "%s= takes %zu to %zu digits", w->name, (size_t)w->min,
                         (size_t)w->max);
      }
      memcpy(field, typed, length + 1);
      return true;
    case NUMBER:
      return text_number(typed, w->name, w->min, w->max, field, error);
    case FLAGS:
    case LIST:
      return choose_several(w, typed, field, error);
    default:
      if (w->notation == STATUS && hex_parse_value(typed, w->name, 2, &status_word, error)) {
        *(uint64_t *)field = status_word;
        return true;
      }
      return choose(w, typed, field, error);
  }
}

typedef struct word_reader {
  applet_line *line;
  const char *verb;
  bool given[WORD_COUNT];
} word_reader;

static bool take_word(void *self, plain_setting typed, error_text *error) {
  word_reader *r = self;
  char known[256] = "";
  for (const word *w = WORDS; w < WORDS + WORD_COUNT; w++) {
    if (strstr(w->verbs, r->verb) == NULL) {
      continue;
    }
    if (strcasecmp(typed.name, w->name) == 0) {
      r->given[w - WORDS] = true;
      return typed.value != NULL ? take_value(w, typed.value, (char *)r->line + w->offset, error)
                                 : error_set(error, "%s needs = and a value", w->name);
    }
    add_to_list(known, sizeof known, w->name);
  }
  return error_set(error, "'applet %s' has no '%.40s', only: %s", r->verb, typed.name, known);
}

bool applet_line_parse(script_step *step, char *rest, error_text *error) {
  const char *verb = strchr(step->verb->name, ' ') + 1;
  applet_line *line = allocated(malloc(sizeof *line));
  step->bytes = (uint8_t *)line;
  *line = (applet_line){
      .key = loyalty_test_issuer().channel_key,
      .cvms = LOYALTY_DATA(LOYALTY_CVM_OFFLINE_PIN, LOYALTY_CVM_ONLINE_PIN, LOYALTY_CVM_SIGNATURE),
      .level = LOYALTY_ENCRYPTED,
      .ttq = LOYALTY_TTQ_ONLINE_PIN | LOYALTY_TTQ_OFFLINE_PIN | LOYALTY_TTQ_SIGNATURE,
      .centre_is_up = true,
      .fault_at = 1,
      .award_by = BY_CERTIFICATE,
      .pay_by = BY_BOTH,
      .status = 0x9000,
      .result = APPLET_LINE_UNSET,
      .cvm = APPLET_LINE_UNSET,
      .script = APPLET_LINE_UNSET};
  word_reader r = {.line = line, .verb = verb};
  if (!quoted_take_settings(rest, take_word, &r, error)) {
    return false;
  }
  for (size_t i = 0; i < WORD_COUNT; i++) {
    const char *listed = strstr(WORDS[i].verbs, verb);
    if (listed != NULL && listed[strlen(verb)] == '!' && !r.given[i]) {
      return error_set(error, "%s= is missing", WORDS[i].name);
    }
  }
  const size_t text_room = MAX_LOYALTY_BYTES - 2 - strlen(line->profile.number);
  if (line->profile.text.length > text_room) {
    return error_set(error, "this number leaves room for %zu bytes of text", text_room);
  }
  line->transaction.payment = strcmp(verb, "pay") == 0;
  line->profile.pin_try_limit = (uint8_t)line->tries;
  line->profile.options =
      loyalty_join(LOYALTY_DATA((uint8_t)(line->award_mode | line->award_by),
                                (uint8_t)(LOYALTY_ONLINE | line->pay_by),
                                (uint8_t)(line->contactless_scripts | line->without_ttq << 1)),
                   line->cvms);
  return true;
}
