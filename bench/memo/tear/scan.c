#include "memosim/bench/memo/tear/scan.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/cuts.h"
#include "memosim/bench/memo/tear/shadow.h"
#include "memosim/model/iso7816/random.h"

enum { QUICK_PATTERNS = 3 };

uint32_t scan_torn_mask(unsigned pattern, uint64_t seed) {
  static const uint32_t fixed[SCAN_PATTERNS - 1] = {0x00000000, 0xAAAAAAAA, 0xFFFFFFFF, 0x55555555,
                                                    0x0000FFFF};
  return pattern < SCAN_PATTERNS - 1 ? fixed[pattern] : (uint32_t)ms_random_next(&seed);
}

// The last cut of one contact and pattern that was followed through.
typedef struct precedent {
  bool exists;
  uint32_t words[MEMO_WORDS];  // as the cut left them
  unsigned phase;
  outcome outcome;
  unsigned hazards;
} precedent;

// The pass over a transaction, or over one restore.
typedef struct pass {
  uint64_t origin;  // the tester's cycle at cycle 0
  fixture_snapshot here;
  bool saved;  // `here` holds the cycle being cut, and the fixture has run past it
  precedent precedents[CONTACTS][SCAN_PATTERNS];
  uint8_t *new_states;  // of the RTL, by cycle; or NULL
} pass;

typedef struct scan {
  trial trial;
  scan_plan plan;
  uint64_t random;
  uint32_t masks[SCAN_PATTERNS];
  timeline *timeline;
  span *open_spans[CONTACTS][SCAN_PATTERNS];
  state_set swept_restores;
  // By contact and cycle; bit n: with pattern n, a wrong code that was cut there was not counted.
  uint8_t *uncounted[CONTACTS];
} scan;

static unsigned pattern_count(const scan *s) {
  return s->plan.quick ? QUICK_PATTERNS : SCAN_PATTERNS;
}

// Cuts a copy of the model. Only its EEPROM outlives a cut, so cuts that leave the same contents
// are simulated once.
static bool repeats(const scan *s, precedent *last, contact which, unsigned pattern, unsigned phase,
                    const memo_chip *model) {
  memo_chip chip = *model;
  ms_contacts contacts = s->trial.fixture->now.tester.contacts;
  contacts.vcc_mv = which == CONTACT_VCC ? 0 : 1;
  contacts.rst = which != CONTACT_RST;
  chip.eeprom.tear = (memo_tear){.by_mask = true, .mask = s->masks[pattern]};
  memo_card(&chip).ops->set_contacts(&chip, &contacts);
  if (last->exists && last->phase == phase &&
      memcmp(last->words, chip.eeprom.words, sizeof last->words) == 0) {
    return true;
  }
  *last = (precedent){true, .phase = phase};
  memcpy(last->words, chip.eeprom.words, sizeof last->words);
  return false;
}

// A cut that leaves the RTL's registers in a new state has no precedent.
static void forget_precedents(pass *p, uint64_t cycle) {
  static const uint8_t is_new[CONTACTS] = {CUTS_VCC_IS_NEW, CUTS_RST_IS_NEW};
  for (contact which = 0; p->new_states != NULL && which < CONTACTS; which++) {
    for (unsigned i = 0; (p->new_states[cycle] & is_new[which]) != 0 && i < SCAN_PATTERNS; i++) {
      p->precedents[which][i].exists = false;
    }
  }
}

static void move_to(scan *s, pass *p, const recording *taken, uint64_t cycle) {
  if (p->saved) {
    fixture_restore(s->trial.fixture, &p->here);
  }
  p->saved = false;
  recording_replay(taken, s->trial.fixture, p->origin, cycle);
  forget_precedents(p, cycle);
}

// The fixture stands at cycle 0 of `taken`.
static pass *begin_pass(scan *s, const recording *taken, uint64_t last_cycle) {
  fixture *b = s->trial.fixture;
  pass *p = allocated(calloc(1, sizeof *p));
  p->origin = b->now.tester.cycle;
  if (shadow_looks_for_states(s->plan.shadow)) {
    const uint64_t first_cycle = b->now.kernel.cycles + 1;
    fixture_save(b, &p->here);
    p->saved = true;
    recording_replay(taken, b, p->origin, last_cycle + 1);
    p->new_states = shadow_find_new_states(s->plan.shadow, b, first_cycle);
  }
  return p;
}

static void end_pass(pass *p) {
  fixture_snapshot_free(&p->here);
  free(p->new_states);
  free(p);
}

static outcome judge(scan *s) {
  const outcome result = trial_judge(&s->trial);
  shadow_follow(s->plan.shadow, &s->trial);
  return result;
}

// Makes the cut, unless its precedent stands for it.
static bool cut(scan *s, pass *p, unsigned depth, uint64_t cycle, unsigned pattern,
                unsigned phase) {
  trial *t = &s->trial;
  const contact which = t->reproducer.contact;
  const memo_chip *model = p->saved ? &p->here.dut.pair.model : &t->fixture->dut.pair.model;
  if (s->plan.every_cycle &&
      repeats(s, &p->precedents[which][pattern], which, pattern, phase, model)) {
    return false;
  }
  if (p->saved) {
    fixture_restore(t->fixture, &p->here);
  } else {
    fixture_save(t->fixture, &p->here);
  }
  p->saved = true;
  trial_cut(t, depth, cycle, s->masks[pattern]);
  return true;
}

static outcome worse(outcome a, outcome b) {
  return a > b ? a : b;
}

// Cuts the restore that the card is about to begin. `restore` records how it went uncut.
static outcome scan_restore(scan *s, const recording *restore) {
  fixture *b = s->trial.fixture;
  outcome worst = OUTCOME_OLD;
  points at = points_of_restore(restore, s->plan, &s->random);
  pass *p = begin_pass(s, restore, at.last_cycle);
  for (uint64_t cycle = 0; points_next(&at, &cycle);) {
    move_to(s, p, restore, cycle);
    const unsigned count = s->plan.every_cycle && fixture_eeprom(b)->busy ? SCAN_PATTERNS : 1;
    const uint64_t first = s->plan.every_cycle ? 0 : ms_random_next(&s->random) % SCAN_PATTERNS;
    for (unsigned i = 0; i < count; i++) {
      s->timeline->restore_cuts++;
      if (cut(s, p, 1, cycle, (unsigned)first + i, 0)) {
        trial_recover(&s->trial, NULL);
        worst = worse(worst, judge(s));
      }
    }
  }
  end_pass(p);
  return worst;
}

// After a first cut: lets the card recover, and then, once for each state, cuts that short.
static outcome follow(scan *s) {
  trial *t = &s->trial;
  // The RTL is too slow to scan each restore with both contacts; it gets the first to come.
  const unsigned tag =
      t->acknowledged * CONTACTS + (s->plan.every_cycle ? t->reproducer.contact : 0);
  met_state *known = state_set_find(&s->swept_restores, t->words_at_cut, tag);
  if (known->visited) {
    trial_recover(t, NULL);
    return worse(judge(s), known->violated ? OUTCOME_VIOLATION : OUTCOME_OLD);
  }
  fixture_snapshot start = {0};
  recording *restore = allocated(calloc(1, sizeof *restore));
  fixture_save(t->fixture, &start);
  trial_recover(t, restore);
  const outcome result = judge(s);
  known->visited = true;
  if (restore->operations.count != 0) {
    fixture_restore(t->fixture, &start);
    t->reproducer.restore = restore;
    known->violated = scan_restore(s, restore) == OUTCOME_VIOLATION;
  }
  shadow_free_later(s->plan.shadow, restore);
  fixture_snapshot_free(&start);
  return known->violated ? OUTCOME_VIOLATION : result;
}

static void paint(scan *s, contact which, unsigned pattern, uint64_t cycle, outcome result) {
  timeline *line = s->timeline;
  span **open = &s->open_spans[which][pattern];
  if (*open != NULL && (*open)->outcome == result && (*open)->last + 1 == cycle) {
    (*open)->last++;
  } else if (line->span_count < SCAN_MAX_SPANS) {
    *open = &line->spans[line->span_count++];
    **open =
        (span){(uint32_t)cycle, (uint32_t)cycle, (uint8_t)which, (uint8_t)pattern, (uint8_t)result};
  }
}

// Whether a cut here tells the right code from a wrong one, if the wrong one goes uncounted.
// For a right code, *pattern becomes one with which the wrong code did.
static bool guess_is_at_stake(const scan *s, uint64_t cycle, bool busy, unsigned *pattern) {
  const trial *t = &s->trial;
  if (t->reproducer.scenario->kind != KIND_RIGHT_CODE) {
    return t->reproducer.scenario->kind == KIND_WRONG_CODE && cycle > t->divergence_cycle;
  }
  const unsigned patterns = s->uncounted[t->reproducer.contact][cycle];
  if (!busy && patterns != 0) {
    *pattern = (unsigned)__builtin_ctz(patterns);
  }
  return (patterns >> *pattern & 1) != 0;
}

static outcome cut_once(scan *s, pass *p, uint64_t cycle, bool busy, unsigned pattern) {
  trial *t = &s->trial;
  t->guess_at_stake = guess_is_at_stake(s, cycle, busy, &pattern);
  precedent *last = &p->precedents[t->reproducer.contact][pattern];
  if (cut(s, p, 0, cycle, pattern, 2 * t->acknowledged + t->guess_at_stake)) {
    t->hazards = 0;
    last->outcome = follow(s);
    last->hazards = t->hazards;
  }
  for (unsigned id = 0; last->hazards >> id != 0; id++) {
    if ((last->hazards >> id & 1) != 0) {
      tally_measure(&t->found->hazards[id], (int64_t)cycle);
    }
  }
  s->timeline->cuts++;
  return last->outcome;
}

static void cut_with_each_pattern(scan *s, pass *p, uint64_t cycle, bool busy) {
  const reproducer *r = &s->trial.reproducer;
  outcome result = OUTCOME_OLD;
  for (unsigned pattern = 0; pattern < pattern_count(s); pattern++) {
    // While the EEPROM is idle there is nothing to tear, and one cut serves every pattern.
    if (busy || pattern == 0) {
      result = cut_once(s, p, cycle, busy, pattern);
    }
    if (busy || pattern == 0 || s->plan.every_cycle) {
      paint(s, r->contact, pattern, cycle, result);
    }
    if (r->scenario->kind == KIND_WRONG_CODE && result == OUTCOME_OLD) {
      s->uncounted[r->contact][cycle] |= (uint8_t)(1U << pattern);
    }
  }
}

// Starts with the card at cycle 0 of the transaction.
static void scan_transaction(scan *s, points at) {
  trial *t = &s->trial;
  const recording *taken = t->reproducer.recording;
  pass *p = begin_pass(s, taken, taken->last_cycle);
  memset(s->open_spans, 0, sizeof s->open_spans);
  for (uint64_t cycle = 0; points_next(&at, &cycle) && cycle <= taken->last_cycle;) {
    move_to(s, p, taken, cycle);
    const bool busy = memo_dut_is_writing(&t->fixture->dut);
    const uint64_t first = ms_random_next(&s->random);
    t->acknowledged = recording_acknowledged(taken, cycle);
    for (unsigned i = 0; i < CONTACTS; i++) {
      t->reproducer.contact = (contact)((first + i) % CONTACTS);
      cut_with_each_pattern(s, p, cycle, busy);
    }
  }
  s->timeline->scanned = true;
  end_pass(p);
}

static bool record(trial *t, const fixture_snapshot *fresh, const scenario *played,
                   recording *taken) {
  fixture_restore(t->fixture, fresh);
  recording_prepare(t->fixture, played);
  recording_make(taken, t->fixture, played);
  return trial_judge_uncut(t, played);
}

// Finds where the two answers part, and which one speaks there.
static void compare_twins(trial *t, const fixture_snapshot *fresh, const scenario *twins,
                          const timeline *lines) {
  const recording *wrong = &lines[0].recording;
  const recording *right = &lines[1].recording;
  const unsigned sooner = right->commands[0].status < wrong->commands[0].status;
  const uint64_t sent = lines[sooner].recording.commands[0].last_sent;
  t->divergence_cycle = recording_divergence(wrong, right);
  fixture_restore(t->fixture, fresh);
  recording_prepare(t->fixture, &twins[sooner]);
  fixture_begin(t->fixture, twins[sooner].commands[0], FIXTURE_WORD_BYTES);
  const uint64_t silent_until = t->divergence_cycle > sent ? t->divergence_cycle - sent : 0;
  fixture_do(t->fixture, (tester_step){TESTER_IDLE, .to = (uint32_t)silent_until});
  fixture_write_script(string_stream(&t->silence_script), t->fixture);
}

static uint32_t measure_atr_cycles(fixture *b, const fixture_snapshot *fresh) {
  fixture_start_over(b, fresh);
  fixture_power(b);
  fixture_await_atr(b);
  return (uint32_t)(b->now.tester.cycle - b->now.tester.origin);
}

void scan_scenario(fixture *b, const fixture_snapshot *fresh, const scenario *first, scan_plan plan,
                   tear_findings *found, timeline *timelines) {
  const unsigned count = first->kind == KIND_WRONG_CODE ? 2 : 1;
  const recording *recordings[] = {&timelines[0].recording, &timelines[count - 1].recording};
  scan s = {.plan = plan, .random = plan.seed};
  trial_begin(&s.trial, b, found, plan.quick);
  const uint32_t atr_cycles = measure_atr_cycles(b, fresh);
  for (unsigned pattern = 0; pattern < SCAN_PATTERNS; pattern++) {
    s.masks[pattern] = scan_torn_mask(pattern, plan.seed);
  }
  bool complete = true;
  for (unsigned i = 0; i < count; i++) {
    complete &= record(&s.trial, fresh, &first[i], &timelines[i].recording);
  }
  if (complete && count == 2) {
    compare_twins(&s.trial, fresh, first, timelines);
    s.trial.wrong_twin = recordings[0];
  }
  const points at = points_of_transaction(recordings, count, plan, &s.random);
  for (unsigned i = 0; i < CONTACTS; i++) {
    s.uncounted[i] = allocated(calloc(at.last_cycle + 1, 1));
  }
  for (unsigned i = 0; complete && i < count; i++) {
    fixture_restore(b, fresh);
    recording_prepare(b, &first[i]);
    s.timeline = &timelines[i];
    s.trial.reproducer = (reproducer){&first[i],
                                      recordings[i],
                                      .setup = b->now.setup,
                                      .by_datasheet = b->by_datasheet,
                                      .profile = b->dut.profile,
                                      .atr_cycles = atr_cycles};
    scan_transaction(&s, at);
    state_set_free(&s.swept_restores);
  }
  for (unsigned i = 0; i < CONTACTS; i++) {
    free(s.uncounted[i]);
  }
  trial_end(&s.trial);
}
