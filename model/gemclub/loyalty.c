// Award, Redeem and Use Rule. P2 is the counter or the rule.
#include "memosim/model/gemclub/access.h"

enum {
  // The incoming data: eight bytes of the terminal's own, the date, the amount.
  DATE_AT = 8,
  DATE_BYTES = 3,
  AMOUNT_AT = 11,
  POINTS_BYTES = 3,
  MAX_POINTS = 0xFFFFFF,
  // A macro instruction: the function, the counter, parameters A and B.
  MACRO_COUNTER_AT = 1,
  MACRO_A_AT = 2,
  MACRO_B_AT = 5,
  RULES_ALLOWED_BYTES = 2,
};

static uint32_t amount_of(const gemclub_command *command) {
  return gemclub_number(&command->incoming.bytes[AMOUNT_AT], POINTS_BYTES);
}

static bool is_in_date(gemclub_command *command, const gemclub_file *counter, uint8_t tag) {
  const uint8_t *dates = gemclub_files_value(&command->draft, counter, tag);
  const uint8_t *today = &command->incoming.bytes[DATE_AT];
  return dates == NULL || (memcmp(dates, today, DATE_BYTES) <= 0 &&
                           memcmp(today, dates + DATE_BYTES, DATE_BYTES) <= 0);
}

// A total that the counter may lack. It stops at its largest value.
static void add_to_total(gemclub_command *command, const gemclub_file *counter, uint8_t tag,
                         uint64_t points) {
  const gemclub_element total = gemclub_element_of(counter, tag);
  if (total.length != 0) {
    uint8_t *bytes = &command->draft.bytes[total.address];
    const uint64_t largest = (1ULL << 8 * total.length) - 1;
    const uint64_t sum = gemclub_number(bytes, total.length) + points;
    gemclub_set_number(bytes, total.length, (uint32_t)(sum < largest ? sum : largest));
  }
}

static gemclub_status move_points(gemclub_command *command, const gemclub_file *counter,
                                  gemclub_function function, uint64_t points) {
  const bool awards = function == GEMCLUB_AWARD;
  if (!is_in_date(command, counter, awards ? GEMCLUB_TAG_AWARD_DATES : GEMCLUB_TAG_REDEEM_DATES)) {
    return GEMCLUB_OUT_OF_DATE;
  }
  uint8_t *stored = gemclub_files_value(&command->draft, counter, GEMCLUB_TAG_BALANCE);
  const uint64_t balance = gemclub_number(stored, POINTS_BYTES);
  if (points > (awards ? MAX_POINTS - balance : balance)) {
    return awards ? GEMCLUB_BALANCE_FULL : GEMCLUB_BALANCE_TOO_LOW;
  }
  gemclub_set_number(stored, POINTS_BYTES,
                     (uint32_t)(awards ? balance + points : balance - points));
  if (awards) {
    add_to_total(command, counter, GEMCLUB_TAG_CUMULATIVE, points);
    add_to_total(command, counter, GEMCLUB_TAG_VISITS, 1);
  }
  return GEMCLUB_OK;
}

// Appends the proof, or zeros if the file asks for none. Only Use Rule has a `rule_status`.
static gemclub_status prove(gemclub_command *command, const gemclub_file *file,
                            const uint8_t *rule_status) {
  uint8_t proof[GEMCLUB_BLOCK_BYTES] = {0};
  const uint8_t sfi =
      *gemclub_access_item(&command->draft, file, GEMCLUB_TAG_PROOF_KEY_OR_ATTEMPTS);
  if (sfi != 0) {
    gemclub_file key;
    const gemclub_status status = gemclub_access_secret(command, GEMCLUB_KEY, sfi, &key);
    if (status != GEMCLUB_OK) {
      return status;
    }
    gemclub_bytes message = {0};
    gemclub_append(&message, command->ctc, GEMCLUB_CTC_BYTES);
    gemclub_append_byte(&message, file->sfi);
    gemclub_append(&message, command->incoming.bytes, command->incoming.length);
    if (rule_status != NULL) {
      gemclub_append_byte(&message, *rule_status);
    }
    if (!gemclub_cipher_mac(gemclub_files_value(&command->draft, &key, GEMCLUB_TAG_KEY_FIRST_HALF),
                            command->mac_in_tag + 2, message.bytes, message.length, proof)) {
      return GEMCLUB_CIPHER_FAILED;
    }
  }
  gemclub_append(&command->outgoing, proof, sizeof proof);
  return GEMCLUB_OK;
}

static gemclub_status begin(gemclub_command *command, uint8_t access_tag, gemclub_file *file) {
  if (command->p1 != 0) {
    return GEMCLUB_WRONG_P1_P2;
  }
  const gemclub_status status =
      gemclub_files_find(&command->draft, access_tag >> GEMCLUB_TAG_TYPE_SHIFT, command->p2, file);
  if (status != GEMCLUB_OK) {
    return status;
  }
  command->counts = true;
  return gemclub_access_check(command, *gemclub_files_value(&command->draft, file, access_tag));
}

static gemclub_status transact(gemclub_command *command, uint8_t access_tag,
                               gemclub_function function) {
  gemclub_file counter;
  gemclub_status status = begin(command, access_tag, &counter);
  if (status == GEMCLUB_OK) {
    status = move_points(command, &counter, function, amount_of(command));
  }
  if (status != GEMCLUB_OK) {
    return status;
  }
  gemclub_append(&command->outgoing,
                 gemclub_files_value(&command->draft, &counter, GEMCLUB_TAG_BALANCE), POINTS_BYTES);
  return prove(command, &counter, NULL);
}

gemclub_status gemclub_award(gemclub_command *command) {
  return transact(command, GEMCLUB_TAG_AWARD_ACCESS, GEMCLUB_AWARD);
}

gemclub_status gemclub_redeem(gemclub_command *command) {
  return transact(command, GEMCLUB_TAG_REDEEM_ACCESS, GEMCLUB_REDEEM);
}

static gemclub_status run_macro(gemclub_command *command, uint8_t rule_sfi, const uint8_t *macro) {
  gemclub_file counter;
  if (gemclub_files_find(&command->draft, GEMCLUB_COUNTER, macro[MACRO_COUNTER_AT], &counter) !=
      GEMCLUB_OK) {
    return GEMCLUB_NO_SUCH_DATA;
  }
  const uint8_t *allowed =
      gemclub_files_value(&command->draft, &counter, GEMCLUB_TAG_RULES_ALLOWED);
  if (allowed == NULL || !(gemclub_number(allowed, RULES_ALLOWED_BYTES) >> (rule_sfi - 1) & 1)) {
    return GEMCLUB_RULE_NOT_ALLOWED;
  }
  const uint64_t a = gemclub_number(&macro[MACRO_A_AT], POINTS_BYTES);
  const uint32_t b = gemclub_number(&macro[MACRO_B_AT], POINTS_BYTES);
  return move_points(command, &counter, (gemclub_function)macro[0],
                     b == 0 ? a : a * (amount_of(command) / b));
}

// All or nothing: a rule that trades one counter's points for another's must not run by half.
gemclub_status gemclub_use_rule(gemclub_command *command) {
  gemclub_file rule;
  gemclub_status status = begin(command, GEMCLUB_TAG_USE_ACCESS, &rule);
  uint8_t macros_run = 0;
  for (uint8_t i = 0; status == GEMCLUB_OK && i < rule.shape; i++) {
    const uint8_t *macro = gemclub_files_value(&command->draft, &rule, GEMCLUB_TAG_FIRST_MACRO + i);
    if (macro[0] != GEMCLUB_BYPASS) {
      status = run_macro(command, rule.sfi, macro);
      macros_run |= (uint8_t)(1U << i);
    }
  }
  if (status != GEMCLUB_OK) {
    return status;
  }
  gemclub_append_byte(&command->outgoing,
                      *gemclub_files_value(&command->draft, &rule, GEMCLUB_TAG_RULE_VERSION));
  gemclub_append_byte(&command->outgoing, macros_run);
  return prove(command, &rule, &macros_run);
}
