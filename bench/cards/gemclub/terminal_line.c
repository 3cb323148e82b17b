#include "memosim/bench/cards/gemclub/terminal_line.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/hex.h"
#include "memosim/bench/support/text.h"

enum { NO_AMOUNT = TERMINAL_MAX_AMOUNT + 1, MAX_NAME_BYTES = 16 };

// Takes one NAME=VALUE that is the verb's own. `value` is NULL if there is no = sign.
typedef bool (*word_parser)(terminal_line *line, const char *name, const char *value,
                            error_text *error);

static terminal_line *new_line(script_step *step) {
  terminal_line *line = allocated(calloc(1, sizeof *line));
  line->status_word = 0x9000;
  step->bytes = (uint8_t *)line;
  return line;
}

static bool unexpected(terminal_line *line, const char *name, const char *value,
                       error_text *error) {
  (void)line;
  return error_set(error, "unexpected '%.40s%s'", name, value != NULL ? "=" : "");
}

static bool parse_key_reference(const char *typed, uint64_t *sfi, error_text *error) {
  if (typed == NULL || strncasecmp(typed, "key:", 4) != 0) {
    return error_set(error, "name the key as key:N");
  }
  return text_number(typed + 4, "the key's SFI", 1, GEMCLUB_MAX_SFI, sfi, error);
}

static bool parse_with(terminal_line *line, const char *value, error_text *error) {
  if (strncasecmp(value, "code:", 5) == 0) {
    line->with.kind = TERMINAL_WITH_CODE;
    return gemclub_value_parse(GEMCLUB_AS_TEXT, value + 5, line->with.secret, TERMINAL_BLOCK_BYTES,
                               error);
  }
  uint64_t sfi = 0;
  const bool parsed = parse_key_reference(value, &sfi, error);
  line->with.kind = TERMINAL_WITH_KEY;
  line->key_sfi = (uint8_t)sfi;
  return parsed || error_set(error, "with= takes key:N, N from 1 to 30, or code:\"VALUE\"");
}

static bool parse_status(terminal_line *line, const char *value, error_text *error) {
  static const char *const OUTCOMES[] = {[TERMINAL_OUTCOME_REFUSED] = "refused",
                                         [TERMINAL_OUTCOME_LOST] = "lost",
                                         [TERMINAL_OUTCOME_ANY] = "any"};
  line->outcome = TERMINAL_OUTCOME_ANY;
  while (line->outcome != TERMINAL_OUTCOME_STATUS &&
         strcasecmp(value, OUTCOMES[line->outcome]) != 0) {
    line->outcome--;
  }
  uint32_t status_word = 0;
  const bool parsed =
      line->outcome != TERMINAL_OUTCOME_STATUS ||
      hex_parse_value(value, "status, unless refused, lost or any,", 2, &status_word, error);
  line->status_word = (uint16_t)status_word;
  return parsed;
}

static bool parse_ctc(terminal_line *line, const char *value, error_text *error) {
  uint64_t ctc = 0;
  line->with.ctc_given = text_number(value, "at-ctc", 0, UINT16_MAX, &ctc, error);
  line->with.ctc = (uint16_t)ctc;
  return line->with.ctc_given;
}

typedef struct word_reader {
  terminal_line *line;
  bool secured;
  word_parser own;
} word_reader;

static bool parse_word(void *self, plain_setting word, error_text *error) {
  const word_reader *r = self;
  if (word.value != NULL && strcasecmp(word.name, "status") == 0) {
    return parse_status(r->line, word.value, error);
  }
  if (word.value != NULL && r->secured && strcasecmp(word.name, "with") == 0) {
    return parse_with(r->line, word.value, error);
  }
  if (word.value != NULL && r->secured && strcasecmp(word.name, "at-ctc") == 0) {
    return parse_ctc(r->line, word.value, error);
  }
  return r->own(r->line, word.name, word.value, error);
}

// Every line takes status=. `secured` ones take with= and at-ctc= too.
static bool parse_words(terminal_line *line, char *rest, bool secured, word_parser own,
                        error_text *error) {
  return quoted_take_settings(rest, parse_word, &(word_reader){line, secured, own}, error) &&
         (!line->with.ctc_given || line->with.kind == TERMINAL_WITH_KEY ||
          error_set(error, "at-ctc= needs with=key:N"));
}

static bool field_to_read(terminal_line *line, const char *name, const char *value,
                          error_text *error) {
  return gemclub_describe_field(&line->file, name, value, error);
}

static bool field_to_write(terminal_line *line, const char *name, const char *value,
                           error_text *error) {
  return gemclub_describe_field(&line->file, name, value, error) &&
         (value != NULL || error_set(error, "%s needs a value: %s=...", name, name));
}

static bool parse_file_line(script_step *step, char *rest, bool secured, word_parser own,
                            error_text *error) {
  terminal_line *line = new_line(step);
  const char *type = quoted_next_word(&rest);
  return gemclub_describe_file(&line->file, type, &rest, error) &&
         parse_words(line, rest, secured, own, error);
}

static gemclub_description *file_of(const script_step *step) {
  return &((terminal_line *)step->bytes)->file;
}

static bool check_has_fields(const gemclub_description *file, error_text *error) {
  return (file->parameter == 0 || error_set(error, "size= is only for creating a file")) &&
         (file->count != 0 || error_set(error, "name at least one field of the file"));
}

bool terminal_line_create(script_step *step, char *rest, error_text *error) {
  return parse_file_line(step, rest, true, field_to_write, error) &&
         gemclub_describe_creation(file_of(step), error);
}

bool terminal_line_update(script_step *step, char *rest, error_text *error) {
  return parse_file_line(step, rest, true, field_to_write, error) &&
         check_has_fields(file_of(step), error);
}

bool terminal_line_read(script_step *step, char *rest, error_text *error) {
  return parse_file_line(step, rest, false, field_to_read, error) &&
         check_has_fields(file_of(step), error);
}

bool terminal_line_delete(script_step *step, char *rest, error_text *error) {
  return parse_file_line(step, rest, true, unexpected, error);
}

static bool transaction_word(terminal_line *line, const char *name, const char *value,
                             error_text *error) {
  terminal_transaction *transaction = &line->transaction;
  if (value != NULL && strcasecmp(name, "date") == 0) {
    return gemclub_value_parse(GEMCLUB_AS_DATE, value, transaction->date, sizeof transaction->date,
                               error);
  }
  if (value != NULL && strcasecmp(name, "data") == 0) {
    return gemclub_value_parse(GEMCLUB_AS_TEXT, value, transaction->terminal_data,
                               sizeof transaction->terminal_data, error);
  }
  if (value == NULL || strcasecmp(name, "amount") != 0) {
    return unexpected(line, name, value, error);
  }
  uint64_t amount = 0;
  const bool parsed = text_number(value, "the amount", 0, TERMINAL_MAX_AMOUNT, &amount, error);
  transaction->amount = (uint32_t)amount;
  return parsed;
}

bool terminal_line_transaction(script_step *step, char *rest, error_text *error) {
  terminal_line *line = new_line(step);
  line->transaction = (terminal_transaction){
      .sfi = (uint8_t)step->numbers[0], .date = {0x00, 0x01, 0x01}, .amount = NO_AMOUNT};
  return parse_words(line, rest, true, transaction_word, error) &&
         (line->transaction.amount != NO_AMOUNT || error_set(error, "amount= is missing"));
}

static bool record_word(terminal_line *line, const char *name, const char *value,
                        error_text *error) {
  if (value == NULL || strcasecmp(name, "data") != 0) {
    return unexpected(line, name, value, error);
  }
  return quoted_or_hex_parse(value, line->data.bytes, TERMINAL_MAX_DATA_BYTES, &line->data.length,
                             error);
}

bool terminal_line_write_record(script_step *step, char *rest, error_text *error) {
  terminal_line *line = new_line(step);
  if (!parse_words(line, rest, true, record_word, error)) {
    return false;
  }
  if (line->with.kind == TERMINAL_WITH_CODE) {
    return error_set(error, "a code cannot travel with a record; use 'terminal verify' first");
  }
  if (line->with.kind == TERMINAL_WITH_KEY && line->data.length > TERMINAL_MAX_SECURED_BYTES) {
    return error_set(error, "a record under secure messaging has at most %d bytes, not %zu",
                     TERMINAL_MAX_SECURED_BYTES, line->data.length);
  }
  return line->data.length != 0 || error_set(error, "data= is missing");
}

bool terminal_line_read_record(script_step *step, char *rest, error_text *error) {
  return parse_words(new_line(step), rest, false, record_word, error);
}

bool terminal_line_key(script_step *step, char *rest, error_text *error) {
  return gemclub_value_parse(GEMCLUB_AS_BYTES, rest, new_line(step)->data.bytes, TERMINAL_KEY_BYTES,
                             error);
}

static const char *next_value(char **rest) {
  const char *word = quoted_next_word(rest);
  return word != NULL ? word : "";
}

bool terminal_line_select(script_step *step, char *rest, error_text *error) {
  terminal_line *line = new_line(step);
  return quoted_or_hex_parse(next_value(&rest), line->data.bytes, MAX_NAME_BYTES,
                             &line->data.length, error) &&
         parse_words(line, rest, false, unexpected, error);
}

bool terminal_line_replay(script_step *step, char *rest, error_text *error) {
  terminal_line *line = new_line(step);
  line->outcome = TERMINAL_OUTCOME_REFUSED;
  return parse_words(line, rest, false, unexpected, error);
}

bool terminal_line_verify(script_step *step, char *rest, error_text *error) {
  terminal_line *line = new_line(step);
  const char *code = next_value(&rest);
  const bool is_pin = strcasecmp(code, "pin") == 0;
  if (!is_pin && strncasecmp(code, "code:", 5) != 0) {
    return error_set(error, "verify takes pin or code:N, then the value");
  }
  return (is_pin ||
          text_number(code + 5, "the code's SFI", 1, GEMCLUB_MAX_SFI, &step->numbers[0], error)) &&
         gemclub_value_parse(GEMCLUB_AS_TEXT, next_value(&rest), line->data.bytes,
                             TERMINAL_BLOCK_BYTES, error) &&
         parse_words(line, rest, false, unexpected, error);
}

bool terminal_line_proof(script_step *step, char *rest, error_text *error) {
  return parse_key_reference(rest, &step->numbers[0], error);
}

bool terminal_line_speed(script_step *step, char *rest, error_text *error) {
  uint64_t baud = 0;
  if (!text_number(quoted_next_word(&rest), "", 0, UINT32_MAX, &baud, error) ||
      (baud != 9600 && baud != 115200)) {
    return error_set(error, "the speed is 9600 or 115200");
  }
  step->numbers[0] = baud == 9600 ? TERMINAL_STANDARD_TA1 : TERMINAL_FAST_TA1;
  return parse_words(new_line(step), rest, false, unexpected, error);
}
