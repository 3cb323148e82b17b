#include "memosim/bench/memo/scoreboard/purse_scoreboard.h"

#include <inttypes.h>

static uint32_t counted(uint32_t ctc) {
  return ctc + !datasheet_ctc_is_full(ctc);
}

// -1 for a word that is no backup.
static int backup_at(unsigned word) {
  return word == PURSE_CTC_BACKUP ? 0 : word == PURSE_B1 ? 1 : word == PURSE_B2 ? 2 : -1;
}

static void expect_backup(purse_scoreboard *p, unsigned word, uint32_t least, uint32_t most) {
  p->backups[backup_at(word)].least = least;
  p->backups[backup_at(word)].most = most;
}

static void forget_backups(purse_scoreboard *p) {
  expect_backup(p, PURSE_CTC_BACKUP, 0, UINT32_MAX);
  expect_backup(p, PURSE_B1, 0, UINT32_MAX);
  expect_backup(p, PURSE_B2, 0, UINT32_MAX);
}

bool purse_scoreboard_is_at_rest(const purse_scoreboard *p) {
  return p->known && !p->restore_due && p->transaction == TRANSACTION_NONE;
}

void purse_scoreboard_adopt(purse_scoreboard *p, const uint32_t *words) {
  const bool ctc_open = datasheet_flag_of(words[PURSE_CTC_FLAG]) == FLAG_OPEN;
  const bool open = datasheet_flag_of(words[PURSE_FLAG]) == FLAG_OPEN;
  const uint32_t ctc = words[ctc_open ? PURSE_CTC_BACKUP : PURSE_CTC];
  *p = (purse_scoreboard){
      .known = true,
      .by_rulings = (words[PURSE_CTC_FLAG] | words[PURSE_FLAG]) != 0,
      .restore_due = ctc_open || open,
      .ctc_least = ctc,
      .ctc_most = ctc,
      .ctc_begun = ctc,
      .ctc_counted = ctc,
      .balance_known = true,
      .balance = {words[open ? PURSE_B1 : PURSE_A1], words[open ? PURSE_B2 : PURSE_A2]}};
  forget_backups(p);
}

bool purse_scoreboard_knows(const purse_scoreboard *p, unsigned word, uint32_t *value) {
  const int backup = backup_at(word);
  const bool is_balance = word == PURSE_A1 || word == PURSE_A2;
  *value = backup >= 0         ? p->backups[backup].least
           : is_balance        ? p->balance[word == PURSE_A2]
           : word == PURSE_CTC ? p->ctc_least
                               : 0;
  return purse_scoreboard_is_at_rest(p) &&
         (backup >= 0  ? *value == p->backups[backup].most
          : is_balance ? p->balance_known
                       : word != PURSE_CTC || *value == p->ctc_most);
}

static uint32_t least_ctc(const purse_scoreboard *p) {
  return p->transaction == TRANSACTION_DOUBTED ? p->ctc_begun : p->ctc_least;
}

datasheet_answers purse_scoreboard_answers(const purse_scoreboard *p, bool second) {
  if (!p->known || p->by_rulings) {
    return (datasheet_answers){.may = ANSWER_MEMORY_ERROR | ANSWER_DENIED};
  }
  // The datasheet's worked example lets the transaction end that takes the CTC to its limit.
  const bool must_end = second && p->transaction == TRANSACTION_OPEN;
  datasheet_answers a = {
      .may = datasheet_ctc_is_full(p->ctc_most) && !must_end ? ANSWER_MEMORY_ERROR : 0};
  if (second) {
    a.must = p->transaction == TRANSACTION_NONE ? ANSWER_DENIED : 0;
    a.may |= p->transaction == TRANSACTION_DOUBTED ? ANSWER_DENIED : 0;
  } else {
    a.must = datasheet_ctc_is_full(least_ctc(p)) ? ANSWER_MEMORY_ERROR : 0;
    a.may |= p->transaction != TRANSACTION_NONE ? ANSWER_DENIED : 0;  // "the wrong order"
  }
  return a;
}

static void commit(purse_scoreboard *p) {
  p->balance[0] = p->wanted[0];
  p->balance[1] = p->wanted[1];
  p->balance_known = true;
  p->may_commit = false;
  p->ctc_least = p->ctc_least > p->ctc_counted ? p->ctc_least : p->ctc_counted;
}

static void begin(purse_scoreboard *p) {
  p->balance_known &= !p->may_commit;
  p->may_commit = false;
  forget_backups(p);
  if (p->transaction == TRANSACTION_NONE) {
    p->ctc_begun = p->ctc_counted = p->ctc_least;
  }
}

static void expect_previous_values(purse_scoreboard *p, unsigned balance_words) {
  expect_backup(p, PURSE_CTC_BACKUP, p->ctc_begun, p->ctc_most - 1);
  for (unsigned half = 0; half < balance_words && p->balance_known; half++) {
    expect_backup(p, half == 0 ? PURSE_B1 : PURSE_B2, p->balance[half], p->balance[half]);
  }
}

void purse_scoreboard_confirm(purse_scoreboard *p, bool second, uint32_t value) {
  p->restore_due = false;
  if (second) {
    p->wanted[1] = value;
    expect_previous_values(p, 2);
    commit(p);
  } else {
    begin(p);
    p->wanted[0] = value;
    p->ctc_counted = p->ctc_least = counted(least_ctc(p));
    p->ctc_most = counted(p->ctc_most);
    expect_previous_values(p, 1);
  }
  p->transaction = second ? TRANSACTION_NONE : TRANSACTION_OPEN;
}

void purse_scoreboard_doubt(purse_scoreboard *p) {
  if (p->transaction == TRANSACTION_OPEN) {
    p->transaction = TRANSACTION_DOUBTED;
    forget_backups(p);
  }
}

void purse_scoreboard_cut_first(purse_scoreboard *p) {
  // Behind a restore that is still due, the old and the new balance both stay possible.
  const bool may_commit = p->may_commit;
  p->may_commit = false;
  if (!may_commit) {
    begin(p);
  }
  p->may_commit = may_commit;
  p->ctc_most = counted(p->ctc_most);
  p->restore_due = true;
}

void purse_scoreboard_cut_second(purse_scoreboard *p, uint32_t value) {
  if (p->transaction != TRANSACTION_NONE) {
    p->wanted[1] = value;
    p->may_commit = true;
  }
}

void purse_scoreboard_reset(purse_scoreboard *p) {
  if (p->transaction != TRANSACTION_NONE) {
    p->ctc_least = p->ctc_begun;
    p->restore_due = true;
  }
  p->transaction = TRANSACTION_NONE;
  if (p->restore_due) {
    forget_backups(p);
  }
}

static bool see_ctc(purse_scoreboard *p, uint32_t ctc, error_text *why) {
  const uint32_t least = least_ctc(p);
  if (ctc < least || ctc > p->ctc_most) {
    return least == p->ctc_most
               ? error_set(why, "its CTC is %08" PRIX32 ", not %08" PRIX32, ctc, least)
               : error_set(why, "its CTC is %08" PRIX32 ", not from %08" PRIX32 " to %08" PRIX32,
                           ctc, least, p->ctc_most);
  }
  p->may_commit &= ctc >= p->ctc_counted;
  p->ctc_most = ctc;
  p->ctc_least = ctc;
  if (p->transaction == TRANSACTION_OPEN) {
    p->ctc_counted = ctc;
  }
  return true;
}

static bool see_balance(purse_scoreboard *p, unsigned half, uint32_t value, error_text *why) {
  const bool is_old = value == p->balance[half];
  const bool is_new = value == p->wanted[half];
  if (p->may_commit && is_new && !is_old && p->balance_known) {
    commit(p);
    return true;
  }
  const bool may_be_new = p->may_commit || (half == 0 && p->transaction != TRANSACTION_NONE);
  p->may_commit &= is_new;
  if (is_old || (is_new && may_be_new) || !p->balance_known) {
    return true;
  }
  return may_be_new ? error_set(why,
                                "word %u of its balance is %08" PRIX32
                                ", neither the old %08" PRIX32 " nor the new %08" PRIX32,
                                half + 1, value, p->balance[half], p->wanted[half])
                    : error_set(why, "word %u of its balance is %08" PRIX32 ", not %08" PRIX32,
                                half + 1, value, p->balance[half]);
}

// At rest a backup keeps whatever it holds, until the next transaction.
static bool see_backup(purse_scoreboard *p, unsigned word, uint32_t value, error_text *why) {
  const uint32_t most = p->backups[backup_at(word)].most;
  if (value < p->backups[backup_at(word)].least || value > most) {
    return error_set(why, "its %s's backup holds %08" PRIX32 ", not the previous %08" PRIX32,
                     word == PURSE_CTC_BACKUP ? "CTC" : "balance", value, most);
  }
  if (purse_scoreboard_is_at_rest(p)) {
    expect_backup(p, word, value, value);
  }
  return true;
}

bool purse_scoreboard_see(purse_scoreboard *p, unsigned word, uint32_t value, error_text *why) {
  switch (word) {
    case PURSE_CTC:
      return see_ctc(p, value, why);
    case PURSE_A1:
    case PURSE_A2:
      return see_balance(p, word == PURSE_A2, value, why);
    case PURSE_CTC_BACKUP:
    case PURSE_B1:
    case PURSE_B2:
      return see_backup(p, word, value, why);
    default:
      return p->transaction != TRANSACTION_NONE || value == 0 ||
             (p->by_rulings && datasheet_flag_of(value) == FLAG_CORRUPT) ||
             error_set(why, "its %s's flag is still open: %08" PRIX32,
                       word == PURSE_FLAG ? "balance" : "CTC", value);
  }
}

bool purse_scoreboard_see_all(purse_scoreboard *p, const uint32_t *words, error_text *why) {
  static const uint8_t order[PURSE_WORDS] = {PURSE_A1,   PURSE_A2,       PURSE_CTC,
                                             PURSE_FLAG, PURSE_CTC_FLAG, PURSE_CTC_BACKUP,
                                             PURSE_B1,   PURSE_B2};
  purse_scoreboard seen = *p;
  for (unsigned i = 0; i < PURSE_WORDS; i++) {
    if (!purse_scoreboard_see(&seen, order[i], words[order[i]], why)) {
      return false;
    }
  }
  *p = seen;
  p->restore_due = p->may_commit = false;
  return true;
}
