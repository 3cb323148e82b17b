// What a purse may hold, as in scoreboard/purse_scoreboard.c. A word that is of no use to remember
// is left free, and so are the CTC's bounds once they only drift apart, so that the states close.
#include "memosim/bench/memo/prove/rules.h"

enum { CTC_BITS = 31 };

typedef struct purse_facts {
  const purse_memory *now;
  purse_memory next;
  word_bits after[PURSE_WORDS];
  const formula *data[2];
  formula names_word, first, second;
  formula is_idle;  // both flags, after the step
  formula is_sure;  // the transaction is open, and the chip cannot have given it up
} purse_facts;

static formula equal(const word_bits a, const word_bits b) {
  return f_equal(a, b, WORD_BITS);
}

// A CTC's top bit takes no part in the count, and stays.
static formula at_most(const word_bits a, const word_bits b) {
  return f_and_not(f_same(a[CTC_BITS], b[CTC_BITS]), f_less(b, a, CTC_BITS));
}

static formula below(const word_bits a, const word_bits b) {
  return f_and(f_same(a[CTC_BITS], b[CTC_BITS]), f_less(a, b, CTC_BITS));
}

static formula is_full(const word_bits ctc) {
  return f_is(ctc, CTC_BITS, INT32_MAX);
}

static void count_on(const word_bits ctc, word_bits counted) {
  formula carry = f_not(is_full(ctc));
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    counted[bit] = f_if(carry, f_not(ctc[bit]), ctc[bit]);
    carry = f_and(carry, ctc[bit]);
  }
}

static formula names_half(const step_facts *s, unsigned purse, unsigned word) {
  const formula *names = &s->v->names[DATASHEET_PURSE_WORDS[purse] + word];
  return ALL(s->is_user, s->updates, f_or(names[0], names[1]));
}

formula purse_is_updated(const step_facts *s, unsigned purse) {
  return f_or(names_half(s, purse, PURSE_A1), names_half(s, purse, PURSE_A2));
}

static purse_facts facts_of(const step_facts *s, unsigned purse) {
  const variables *v = s->v;
  const unsigned first = DATASHEET_PURSE_WORDS[purse];
  const purse_memory *now = &v->purses[purse];
  purse_facts p = {now,
                   .data = {v->sent_to[first + PURSE_A1], v->sent_to[first + PURSE_A2]},
                   .names_word = f_fold(f_or, &v->names[first], PURSE_WORDS),
                   .first = names_half(s, purse, PURSE_A1),
                   .second = names_half(s, purse, PURSE_A2),
                   .is_sure = f_and_not(now->open, now->doubted)};
  word_next(now->ctc_least, p.next.ctc_least);
  word_next(now->ctc_most, p.next.ctc_most);
  for (unsigned half = 0; half < 2; half++) {
    word_next(now->balance[half], p.next.balance[half]);
    word_next(now->wanted[half], p.next.wanted[half]);
  }
  for (unsigned word = 0; word < PURSE_WORDS; word++) {
    word_next(v->stored[first + word], p.after[word]);
  }
  p.is_idle =
      f_and(f_is(p.after[PURSE_CTC_FLAG], WORD_BITS, 0), f_is(p.after[PURSE_FLAG], WORD_BITS, 0));
  return p;
}

static formula remembers(const purse_memory *m, const formula *ctc, const formula *first,
                         const formula *second) {
  return ALL(equal(m->ctc_least, ctc), equal(m->ctc_most, ctc), equal(m->balance[0], first),
             equal(m->balance[1], second));
}

formula purse_starts(const variables *v, unsigned purse, unsigned purses) {
  const purse_memory *m = &v->purses[purse];
  if ((purses >> purse & 1) == 0) {
    return f_and_not(m->open, m->known);
  }
  const word_bits *words = &v->stored[DATASHEET_PURSE_WORDS[purse]];
  const formula is_idle =
      f_and(f_is(words[PURSE_CTC_FLAG], WORD_BITS, 0), f_is(words[PURSE_FLAG], WORD_BITS, 0));
  return ALL(f_not(ANY(m->open, m->doubted, m->restore_due, m->may_commit)),
             f_same(m->known, is_idle),
             f_implies(is_idle, remembers(m, words[PURSE_CTC], words[PURSE_A1], words[PURSE_A2])));
}

// A flag that this chip did not write may be corrupt to it.
void purse_add_answers(const step_facts *s, unsigned purse, answer_sets *a) {
  const purse_facts p = facts_of(s, purse);
  const purse_memory *m = p.now;
  const formula first = f_and(p.first, m->known);
  const formula second = f_and(p.second, m->known);
  answers_add(a->may, ALL(s->is_user, s->updates, p.names_word, f_not(m->known)),
              ANSWER_MEMORY_ERROR);
  answers_add(a->may, f_and_not(f_or(p.first, p.second), m->known), ANSWER_DENIED);
  answers_add(a->must, f_and(first, is_full(m->ctc_least)), ANSWER_MEMORY_ERROR);
  answers_add(a->must, ALL(first, p.is_sure, is_full(m->ctc_most)), ANSWER_MEMORY_ERROR);
  answers_add(a->may, f_and(f_or(first, f_and_not(second, p.is_sure)), is_full(m->ctc_most)),
              ANSWER_MEMORY_ERROR);
  answers_add(a->must, f_and_not(second, m->open), ANSWER_DENIED);
  answers_add(a->may, f_or(f_and(second, m->doubted), f_and(first, m->open)), ANSWER_DENIED);
}

formula purse_may_send_backup(const step_facts *s, unsigned purse) {
  const purse_facts p = facts_of(s, purse);
  const formula is_either =
      f_or(equal(p.after[PURSE_B1], p.now->balance[0]), equal(p.after[PURSE_B1], p.now->wanted[0]));
  return ALL(s->is_user, p.names_word, p.now->open, f_implies(p.now->known, is_either));
}

static formula ctc_is_lawful(const purse_facts *p) {
  const formula *ctc = p->after[PURSE_CTC];
  return f_and(at_most(p->now->ctc_least, ctc), at_most(ctc, p->now->ctc_most));
}

static formula holds_balance(const purse_facts *p, const formula *first, const formula *second) {
  return f_and(equal(p->after[PURSE_A1], first), equal(p->after[PURSE_A2], second));
}

static formula is_whole(const purse_facts *p) {
  const purse_memory *m = p->now;
  const formula is_new = ALL(m->may_commit, below(m->ctc_least, p->after[PURSE_CTC]),
                             holds_balance(p, m->wanted[0], m->wanted[1]));
  return ALL(p->is_idle, ctc_is_lawful(p),
             f_or(holds_balance(p, m->balance[0], m->balance[1]), is_new));
}

// A chip that restores only now may find that the transaction which was cut had ended.
static formula first_word_finds_commit(const purse_facts *p) {
  return ALL(p->now->may_commit, equal(p->after[PURSE_B1], p->now->wanted[0]),
             equal(p->after[PURSE_A2], p->now->wanted[1]));
}

static void add_checks(const step_facts *s, const purse_facts *p, formula unchanged) {
  const purse_memory *m = p->now;
  const formula *ctc = p->after[PURSE_CTC];
  const formula confirms = f_and(s->ok, m->known);
  const formula backs_up_ctc = f_and(at_most(m->ctc_least, p->after[PURSE_CTC_BACKUP]),
                                     below(p->after[PURSE_CTC_BACKUP], ctc));
  word_bits counted;
  count_on(m->ctc_most, counted);
  rules_require(
      s, f_and(confirms, p->first),
      f_if(p->is_sure, equal(ctc, counted), f_and(below(m->ctc_least, ctc), at_most(ctc, counted))),
      PROPERTY_PURSE, "a balance's first word does not count on its CTC");
  rules_require(
      s, f_and(confirms, p->first),
      ALL(backs_up_ctc,
          f_or(equal(p->after[PURSE_A1], p->data[0]),
               equal(p->after[PURSE_A1], p->after[PURSE_B1])),
          f_or(first_word_finds_commit(p), f_and(equal(p->after[PURSE_B1], m->balance[0]),
                                                 equal(p->after[PURSE_A2], m->balance[1])))),
      PROPERTY_PURSE, "a balance's first word is not stored with the old values as backups");
  rules_require(s, ALL(confirms, p->second, m->open),
                ALL(p->is_idle, equal(ctc, m->ctc_most), holds_balance(p, m->wanted[0], p->data[1]),
                    equal(p->after[PURSE_B1], m->balance[0]),
                    equal(p->after[PURSE_B2], m->balance[1]), backs_up_ctc),
                PROPERTY_PURSE,
                "a transaction does not end with the new values, and the old as backups");
  const formula open_holds = f_and(f_if(p->is_sure, equal(ctc, m->ctc_most), ctc_is_lawful(p)),
                                   f_or(holds_balance(p, m->balance[0], m->balance[1]),
                                        holds_balance(p, m->wanted[0], m->balance[1])));
  rules_require(s, ALL(confirms, s->is_user, s->reads, p->names_word),
                f_if(m->open, open_holds, is_whole(p)), PROPERTY_PURSE,
                "a Read finds a purse that is neither wholly old nor wholly new");
  rules_require(
      s, ALL(m->known, f_not(ANY(m->open, m->restore_due, ALL(s->updates, p->names_word, s->ok)))),
      unchanged, PROPERTY_PURSE, "a purse at rest changes");
}

static formula flags_become(const purse_memory *m, formula known, formula open, formula doubted,
                            formula restore_due, formula may_commit) {
  const formula is_due = f_and(known, restore_due);
  return ALL(becomes(m->known, known), becomes(m->open, open),
             becomes(m->doubted, f_and(open, doubted)), becomes(m->restore_due, is_due),
             becomes(m->may_commit, f_and(is_due, may_commit)));
}

static formula least_after_first_word(const purse_facts *p) {
  return f_if(f_or(p->now->open, p->now->restore_due),
              at_most(p->next.ctc_least, p->now->ctc_least),
              equal(p->next.ctc_least, p->now->ctc_least));
}

static formula keeps_balance(const purse_facts *p, const word_bits *balance) {
  return f_and(equal(p->next.balance[0], balance[0]), equal(p->next.balance[1], balance[1]));
}

static formula keeps_all(const purse_facts *p, const formula *second_wanted) {
  const purse_memory *m = p->now;
  const formula may_commit = next_of(m->may_commit);
  return ALL(keeps_balance(p, m->balance),
             f_implies(f_or(next_of(m->open), may_commit), equal(p->next.wanted[0], m->wanted[0])),
             f_implies(may_commit, equal(p->next.wanted[1], second_wanted)));
}

static formula keeps_bounds(const purse_facts *p) {
  return f_and(equal(p->next.ctc_least, p->now->ctc_least),
               equal(p->next.ctc_most, p->now->ctc_most));
}

static formula after_whole_step(const step_facts *s, const purse_facts *p, formula overwritten) {
  const purse_memory *m = p->now;
  const formula begins = f_and(p->first, s->ok);
  const formula ends = f_and(p->second, s->ok);
  const formula open = f_or(begins, f_and_not(m->open, ends));
  const formula stays_known = f_and_not(m->known, overwritten);
  const formula adopts = ALL(f_not(open), p->is_idle,
                             ANY(f_not(stays_known), ends, f_and(m->restore_due, is_whole(p))));
  const formula begun = ALL(
      least_after_first_word(p), equal(p->next.ctc_most, p->after[PURSE_CTC]),
      equal(p->next.wanted[0], p->data[0]),
      f_if(first_word_finds_commit(p), keeps_balance(p, m->wanted), keeps_balance(p, m->balance)));
  const formula goes_on = f_if(begins, begun, f_and(keeps_bounds(p), keeps_all(p, m->wanted[1])));
  const formula doubted = f_and_not(f_or(m->doubted, f_not(s->reads)), begins);
  return f_if(
      adopts,
      f_and(flags_become(m, ALWAYS, NEVER, NEVER, NEVER, NEVER),
            remembers(&p->next, p->after[PURSE_CTC], p->after[PURSE_A1], p->after[PURSE_A2])),
      f_and(flags_become(m, stays_known, open, doubted, f_and_not(m->restore_due, begins),
                         m->may_commit),
            f_implies(stays_known, goes_on)));
}

static formula after_cut(const step_facts *s, const purse_facts *p, formula overwritten) {
  const purse_memory *m = p->now;
  const formula begins = f_and(p->first, s->goes);
  const formula ends = ALL(p->second, s->goes, s->v->seen[SEEN_DATA], m->open);
  const formula known = f_and_not(m->known, overwritten);
  word_bits counted;
  count_on(m->ctc_most, counted);
  const formula most =
      f_if(m->restore_due, at_most(counted, p->next.ctc_most), equal(counted, p->next.ctc_most));
  return f_and(
      flags_become(m, known, NEVER, NEVER, ANY(m->restore_due, m->open, begins),
                   f_or(m->may_commit, ends)),
      f_implies(known, f_and(f_if(begins, f_and(least_after_first_word(p), most), keeps_bounds(p)),
                             f_if(ends, keeps_all(p, p->data[1]), keeps_all(p, m->wanted[1])))));
}

void purse_add_rules(const step_facts *s, unsigned purse) {
  const purse_facts p = facts_of(s, purse);
  const formula *seen = s->v->seen;
  const formula personalises = ALL(f_not(s->is_user), s->updates, p.names_word, s->goes);
  const formula may_change_values = ANY(f_not(p.now->known), p.now->restore_due, p.now->open,
                                        f_and(s->goes, f_or(p.first, p.second)));
  const formula manages = f_and(f_or(s->is_user, f_and(s->goes, s->emulates)),
                                f_implies(seen[SEEN_VALUE + purse], may_change_values));
  rules_require(s, seen[SEEN_PURSE + purse],
                f_or(manages, f_and_not(personalises, seen[SEEN_BESIDE + purse])), PROPERTY_PURSE,
                "it writes in a purse with neither a right nor a restore to do so");
  if ((s->purses >> purse & 1) == 0) {
    s->rules->memories[1 + purse] =
        ALL(purse_starts(s->v, purse, 0), next_of(p.now->open), f_not(next_of(p.now->known)));
    return;
  }
  const formula overwritten = f_and(personalises, f_or(s->ok, seen[SEEN_PURSE + purse]));
  const formula is_sound =  // as flags_become leaves them
      ALL(f_implies(p.now->doubted, p.now->open), f_implies(p.now->may_commit, p.now->restore_due),
          f_implies(p.now->restore_due, f_and_not(p.now->known, p.now->open)));
  s->rules->memories[1 + purse] =
      f_and(is_sound, (s->is_cut ? after_cut : after_whole_step)(s, &p, overwritten));
  formula unchanged = ALWAYS;
  for (unsigned word = PURSE_WORDS; word-- > 0;) {
    unchanged =
        f_and(unchanged, equal(p.after[word], s->v->stored[DATASHEET_PURSE_WORDS[purse] + word]));
  }
  if (!s->is_cut) {
    add_checks(s, &p, unchanged);
  }
}

formula purse_leap(const variables *v, unsigned purse, formula states) {
  const purse_memory *m = &v->purses[purse];
  const word_bits *words = &v->stored[DATASHEET_PURSE_WORDS[purse]];
  word_bits counted;
  count_on(words[PURSE_CTC_BACKUP], counted);
  const formula lags = ALL(m->known, m->open, equal(words[PURSE_CTC], m->ctc_most),
                           below(counted, words[PURSE_CTC]));
  const formula leaping =
      f_and(f_fold(f_and, words[PURSE_CTC], WORD_BITS), f_fold(f_and, m->ctc_most, WORD_BITS));
  return f_or(states, f_and(lags, f_and_exists(states, lags, leaping)));
}
