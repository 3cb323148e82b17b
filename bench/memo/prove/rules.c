#include "memosim/bench/memo/prove/rules.h"

#include <stdlib.h>
#include <string.h>

enum { BYTE_VALUES = 256, OTHER_INS = 0x00, PPS_CLA = 0xFF, OK = 0, WRONG_CODE = 1 };

void answers_add(formula *set, formula when, unsigned answers) {
  for (unsigned i = 0; i < ANSWER_COUNT; i++) {
    set[i] = (answers >> i & 1) != 0 ? f_or(set[i], when) : set[i];
  }
}

void rules_require(const step_facts *s, formula when, formula held, property own,
                   const char *text) {
  const formula broken = f_and_not(when, held);
  if (s->rules->check_count == MOST_CHECKS) {
    abort();
  }
  if (broken != NEVER) {
    s->rules->checks[s->rules->check_count++] = (check){own, text, broken};
  }
}

formula becomes(formula variable, formula value) {
  return f_same(next_of(variable), value);
}

// Whether the access bit that governs a Read or an Update of P2 is set.
static formula is_restricted(const variables *v, bool update) {
  formula restricted = NEVER;
  for (unsigned i = 0; i < DATASHEET_WORDS * 8; i++) {
    const uint8_t address = (uint8_t)(i / 8);
    const datasheet_session open = {.mode = MODE_USER};
    const datasheet_session closed = {MODE_USER, .access = (uint8_t)(1U << i % 8)};
    if (datasheet_condition_of(&open, address, update).rule !=
        datasheet_condition_of(&closed, address, update).rule) {
      restricted = f_or(restricted, f_and(v->names[address], v->access[i % 8]));
    }
  }
  return restricted;
}

static void add_answers_by_p2(const variables *v, formula when, const datasheet_session *session,
                              uint8_t ins, uint8_t p3, answer_sets *a) {
  datasheet_answers run = datasheet_answers_to(session, ins, 0, p3);
  formula below_run = NEVER;
  for (unsigned p2 = 1; p2 <= BYTE_VALUES; p2++) {
    const datasheet_answers own = datasheet_answers_to(session, ins, (uint8_t)p2, p3);
    if (p2 == BYTE_VALUES || own.must != run.must || own.may != run.may) {
      formula limit[8];
      for (unsigned bit = 0; bit < 8; bit++) {
        limit[bit] = (formula)(p2 >> bit & 1);
      }
      const formula below = p2 == BYTE_VALUES ? ALWAYS : f_less(v->header[HEADER_P2], limit, 8);
      answers_add(a->must, ALL(when, below, f_not(below_run)), run.must);
      answers_add(a->may, ALL(when, below, f_not(below_run)), run.may);
      run = own;
      below_run = below;
    }
  }
}

// The scoreboard's table, for a card whose rights are the hypothesis.
static answer_sets header_answers(const variables *v) {
  static const uint8_t instructions[] = {DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY,
                                         DATASHEET_RAPID, OTHER_INS};
  const formula is_word = f_is(v->header[HEADER_P3], 8, DATASHEET_WORD_BYTES);
  answer_sets a = {0};
  formula other = ALWAYS;
  for (unsigned i = 0; i < sizeof instructions; i++) {
    const uint8_t ins = instructions[i];
    const formula is_ins = ins == OTHER_INS ? other : ins_is(v, ins);
    const formula restricted = is_restricted(v, ins == DATASHEET_UPDATE);
    other = f_and_not(other, is_ins);
    for (unsigned n = 0; n < 4 * 8 * 2 * 2; n++) {
      const datasheet_session session = {n % 4, (n & 32) != 0 ? 0xFF : 0, n / 4 % 8};
      const bool has_length = (n & 64) != 0;
      const formula when =
          ALL(is_ins, f_is(v->mode, 2, session.mode),
              f_is(v->hypothesis, DATASHEET_CODES, session.rights),
              f_same(restricted, session.access != 0), f_same(is_word, has_length));
      add_answers_by_p2(v, when, &session, ins, has_length ? DATASHEET_WORD_BYTES : 0, &a);
    }
  }
  return a;
}

// What a Verify of one code finds.
typedef struct presentation {
  formula presents, is_dead, is_forbidden, is_wrong, is_regular, is_full, is_last;
  const formula *counter;  // its four bits
} presentation;

static presentation presentation_of(const step_facts *s, formula verifies, unsigned code) {
  const variables *v = s->v;
  const unsigned address = DATASHEET_CODE_WORDS[code];
  const formula *data = v->sent_to[address + 1];
  const formula *counter = &v->stored[address + 1][COUNTER_BIT];
  presentation p = {f_and(verifies, v->names[address + 1]), word_is_forbidden(v->stored[address]),
                    f_and(v->seen[SEEN_DATA], word_is_forbidden(data)), .counter = counter};
  p.is_wrong = ANY(p.is_dead, p.is_forbidden,
                   f_and_not(v->seen[SEEN_DATA], f_equal(data, v->stored[address], WORD_BITS)));
  p.is_regular = ALL(f_implies(counter[0], counter[1]), f_implies(counter[1], counter[2]),
                     f_implies(counter[2], counter[3]));
  p.is_full = f_is(counter, 4, 0xF);
  p.is_last = f_is(counter, 4, 0xE);
  return p;
}

static void add_code_answers(const step_facts *s, const presentation *p, unsigned code,
                             answer_sets *a) {
  const formula blocked = f_and(p->presents, p->is_full);
  const formula tried = f_and_not(p->presents, p->is_full);
  const formula spends_last = ALL(s->v->seen[SEEN_DATA], p->is_wrong, p->is_last);
  const formula updates_dead = ALL(s->updates, s->v->names[DATASHEET_CODE_WORDS[code]], p->is_dead);
  answers_add(a->must, f_or(blocked, updates_dead), ANSWER_DENIED);
  answers_add(a->must, f_and(tried, p->is_wrong), ANSWER_WRONG_CODE);
  answers_add(a->may, f_and(blocked, f_or(p->is_dead, p->is_forbidden)), ANSWER_WRONG_CODE);
  answers_add(a->may, f_or(f_and_not(tried, p->is_regular), updates_dead),
              ANSWER_DENIED | ANSWER_MEMORY_ERROR);
  answers_add(a->may, f_and(tried, spends_last), ANSWER_DENIED);
}

static formula status_is(const variables *v, unsigned answer) {
  return f_is(&v->seen[SEEN_STATUS], 3, (uint32_t)__builtin_ctz(answer));
}

static void add_counter_rules(const step_facts *s, const presentation *p, unsigned code) {
  const variables *v = s->v;
  const formula *word = v->stored[DATASHEET_CODE_WORDS[code] + 1];
  word_bits next;
  word_next(word, next);
  rules_require(s, f_and(p->presents, v->seen[SEEN_CLEARED]),
                f_and_not(v->seen[SEEN_DATA], p->is_wrong), PROPERTY_CODES,
                "a wrong code clears a counter, so that a cut gives attempts back");
  if (s->is_cut) {
    return;
  }
  const formula *after = &next[COUNTER_BIT];
  const formula one_more[4] = {p->counter[1], p->counter[2], p->counter[3], ALWAYS};
  const formula same = f_equal(after, p->counter, 4);
  const formula denied = status_is(v, ANSWER_DENIED);
  const formula wrong = status_is(v, ANSWER_WRONG_CODE);
  const formula was_tried = f_or(wrong, ALL(denied, v->seen[SEEN_ACKNOWLEDGED],
                                            f_is(v->header[HEADER_P3], 8, DATASHEET_WORD_BYTES)));
  // The datasheet does not say whether a forbidden value costs an attempt.
  const formula may_be_free = ANY(p->is_dead, p->is_forbidden, f_and_not(denied, p->is_last));
  const formula counted = f_or(f_equal(after, one_more, 4), f_and(same, may_be_free));
  const formula failure_holds = f_if(p->is_regular, f_if(was_tried, counted, same),
                                     ANY(f_not(wrong), may_be_free, f_not(same)));
  rules_require(s, p->presents, f_if(s->ok, f_is(after, 4, 0), failure_holds), PROPERTY_CODES,
                "a counter does not follow the presentations of its code");
  formula gains_none = ALWAYS;
  for (unsigned bit = 0; bit < COUNTER_BIT; bit++) {
    gains_none = f_and(gains_none, f_implies(next[bit], word[bit]));
  }
  rules_require(s, p->presents, f_or(gains_none, f_is(next, COUNTER_BIT, UINT32_MAX)),
                PROPERTY_SECRECY, "a presentation writes in the unused bits of its counter");
}

static formula follow_right(const step_facts *s, const presentation *p, unsigned code, formula kept,
                            formula doubts) {
  const variables *v = s->v;
  const formula hypotheses = variables_with(v, ROLE_HYPOTHESIS);
  word_bits counter;
  word_next(v->stored[DATASHEET_CODE_WORDS[code] + 1], counter);
  const formula granted = f_and(p->presents, s->ok);
  const formula blocked = ALL(p->presents, f_not(p->is_full), f_is(&counter[COUNTER_BIT], 4, 0xF));
  const formula *names = &v->names[DATASHEET_CODE_WORDS[code]];
  const formula replaced =
      ALL(s->updates, s->ok, f_or(names[0], f_and(names[1], f_is(&counter[COUNTER_BIT], 4, 0xF))));
  const formula had = f_and_exists(kept, v->hypothesis[code], hypotheses);
  const formula lacked = f_and_exists(kept, f_not(v->hypothesis[code]), hypotheses);
  return f_and(becomes(v->may_have[code], f_or(granted, f_and_not(had, blocked))),
               becomes(v->may_lack[code], f_and_not(ANY(lacked, doubts, replaced), granted)));
}

static formula access_becomes(const variables *v, const formula *bits) {
  formula next[8];
  for (unsigned bit = 0; bit < 8; bit++) {
    next[bit] = next_of(v->access[bit]);
  }
  return f_equal(next, bits, 8);
}

// `kept` is the hypotheses under which the card may give the answer that it gave.
static formula session_after_command(const step_facts *s, const presentation *p, formula kept) {
  const variables *v = s->v;
  const formula emulated = f_and(s->emulates, s->ok);
  const formula failed = f_and_not(ANY(p[0].presents, p[1].presents, p[2].presents), s->ok);
  const formula mode[2] = {next_of(v->mode[0]), next_of(v->mode[1])};
  formula next = ALL(becomes(v->is_first_command, NEVER), access_becomes(v, v->access),
                     f_if(f_and(emulated, f_is(v->mode, 2, MODE_ISSUER)),
                          f_is(mode, 2, MODE_EMULATED), f_equal(mode, v->mode, 2)));
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    next = f_and(next, follow_right(s, &p[code], code, kept, f_or(emulated, failed)));
  }
  return next;
}

static formula session_after_reset(const variables *v) {
  const formula mode[2] = {next_of(v->mode[0]), next_of(v->mode[1])};
  formula next =
      f_and(next_of(v->is_first_command), access_becomes(v, &v->stored[DATASHEET_ACCESS_WORD][24]));
  for (uint32_t bits = 0; bits < 4; bits++) {
    const uint32_t words[DATASHEET_WORDS] = {[DATASHEET_MODE_WORD] = bits << 30};
    next = f_and(next, f_implies(f_is(&v->stored[DATASHEET_MODE_WORD][30], 2, bits),
                                 f_is(mode, 2, datasheet_session_after_reset(words).mode)));
  }
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    next = ALL(next, f_not(next_of(v->may_have[code])), next_of(v->may_lack[code]));
  }
  return next;
}

static void add_write_rules(const step_facts *s, formula presents) {
  const formula *seen = s->v->seen;
  rules_require(s, seen[SEEN_STRAY], NEVER, PROPERTY_DATA,
                "it writes a word that no command names");
  rules_require(s, seen[SEEN_TARGET], f_and(s->goes, f_or(s->updates, presents)), PROPERTY_HEADERS,
                "it writes a word without the right to");
  rules_require(s, s->updates, f_not(seen[SEEN_FOREIGN]), PROPERTY_DATA,
                "an Update programs bits that were not sent");
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    purse_add_rules(s, purse);
  }
}

static void add_word_rules(const step_facts *s) {
  const variables *v = s->v;
  const formula *seen = v->seen;
  formula in_purse = NEVER;
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    in_purse = f_or(in_purse, f_is(&v->header[HEADER_P2][3], 5, DATASHEET_PURSE_WORDS[purse] / 8));
  }
  const formula is_plain =
      ALL(s->updates, f_is(&v->header[HEADER_P2][6], 2, 0), f_not(f_and(s->is_user, in_purse)));
  const formula sends_backup =
      f_and(seen[SEEN_BACKUP], f_or(purse_may_send_backup(s, 0), purse_may_send_backup(s, 1)));
  rules_require(s, s->ok, seen[SEEN_WHOLE], PROPERTY_HEADERS,
                "it answers 9000 without the command's four bytes");
  rules_require(s, ALL(s->reads, s->ok, s->goes), f_or(seen[SEEN_WORD], sends_backup),
                PROPERTY_DATA, "a Read does not send the stored word");
  rules_require(s, f_and_not(s->reads, s->ok), seen[SEEN_WORD], PROPERTY_SECRECY,
                "a refused Read sends data");
  rules_require(s, is_plain, seen[SEEN_WORD], PROPERTY_DATA,
                "an Update does not store its word, or changes it though it is refused");
  rules_require(s, f_or(s->ok, status_is(v, ANSWER_WRONG_CODE)), f_not(seen[SEEN_LATE]),
                PROPERTY_DATA, "it answers before it has stored what it confirms");
}

static formula is_possible(const variables *v) {
  formula possible = ALWAYS;
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    possible = f_and(possible, f_if(v->hypothesis[code], v->may_have[code], v->may_lack[code]));
  }
  return possible;
}

static void add_command_rules(step_facts *s, const answer_sets *header) {
  const variables *v = s->v;
  const formula hypotheses = variables_with(v, ROLE_HYPOTHESIS);
  const formula verifies = ins_is(v, DATASHEET_VERIFY);
  s->is_user = f_or(f_is(v->mode, 2, MODE_USER), f_is(v->mode, 2, MODE_EMULATED));
  s->reads = ins_is(v, DATASHEET_READ);
  s->updates = ins_is(v, DATASHEET_UPDATE);
  s->emulates = f_and(verifies, v->names[DATASHEET_EMULATE_P2]);
  s->ok = s->is_cut ? NEVER : status_is(v, ANSWER_OK);
  answer_sets memory = {0};
  presentation p[DATASHEET_CODES];
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    p[code] = presentation_of(s, verifies, code);
    add_code_answers(s, &p[code], code, &memory);
  }
  for (unsigned purse = 0; purse < DATASHEET_PURSES; purse++) {
    purse_add_answers(s, purse, &memory);
  }
  const formula is_refused = f_fold(f_or, header->must, ANSWER_COUNT);
  formula allowed[ANSWER_COUNT];
  formula kept = NEVER;
  for (unsigned i = 0; i < ANSWER_COUNT; i++) {
    const formula by_memory = i == OK ? f_not(f_fold(f_or, memory.must, ANSWER_COUNT))
                                      : f_or(memory.must[i], memory.may[i]);
    allowed[i] =
        f_and(is_possible(v), ANY(header->must[i], header->may[i],
                                  f_and_not(by_memory, i <= WRONG_CODE ? is_refused : NEVER)));
    kept = f_or(kept, f_and(allowed[i], status_is(v, 1U << i)));
  }
  s->goes = f_and_exists(v->seen[SEEN_HEADER], f_or(allowed[OK], allowed[WRONG_CODE]), hypotheses);
  const formula presents = ANY(p[0].presents, p[1].presents, p[2].presents);
  s->rules->memories[0] = s->is_cut ? ALWAYS : session_after_command(s, p, kept);
  if (!s->is_cut) {
    const formula passes = f_and_exists(is_possible(v), f_not(is_refused), hypotheses);
    const formula on_code = f_and(passes, presents);
    const formula on_purse = f_and(passes, f_or(purse_is_updated(s, 0), purse_is_updated(s, 1)));
    const formula lawful = f_exists(kept, hypotheses);
    rules_require(s, f_not(f_or(on_code, on_purse)), lawful, PROPERTY_HEADERS,
                  "a command gets a status that the datasheet does not allow");
    rules_require(s, on_code, lawful, PROPERTY_CODES, "a presented code gets the wrong answer");
    rules_require(s, on_purse, lawful, PROPERTY_PURSE,
                  "an Update of a balance gets the wrong answer");
    add_word_rules(s);
  }
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    add_counter_rules(s, &p[code], code);
  }
  add_write_rules(s, presents);
}

void rules_make(rules *r, const variables *v, unsigned purses) {
  const answer_sets header = header_answers(v);
  *r = (rules){.start = ALL(v->is_cold, purse_starts(v, 0, purses), purse_starts(v, 1, purses))};
  // ISO 7816-3 makes that the start of a PPS, and the datasheet a class byte like any other.
  r->is_tried = f_not(f_and(v->is_first_command, f_is(v->header[HEADER_CLA], 8, PPS_CLA)));
  for (unsigned is_cut = 0; is_cut < 2; is_cut++) {
    step_facts reset = {
        v, &r->steps[0][is_cut], is_cut, purses,
        .is_user = f_is(&v->stored[DATASHEET_MODE_WORD][30], 2, DATASHEET_USER_BITS >> 30)};
    reset.rules->memories[0] = is_cut ? ALWAYS : session_after_reset(v);
    add_write_rules(&reset, NEVER);
    add_command_rules(&(step_facts){v, &r->steps[1][is_cut], is_cut, .purses = purses}, &header);
  }
  const formula passes = ALL(is_possible(v), ins_is(v, DATASHEET_READ),
                             f_not(f_fold(f_or, header.must, ANSWER_COUNT)));
  const formula asked = variables_with(v, ROLE_HYPOTHESIS | ROLE_INPUT);
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    r->may_read[address] = f_and_exists(passes, v->names[address], asked);
  }
}
