#include "memosim/bench/memo/tear/scan.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"
#include "memosim/bench/engines/lanes/cuts.h"
#include "memosim/bench/memo/lanes/side_fixture.h"
#include "memosim/model/iso7816/random.h"

enum { QUICK_PATTERNS = 3 };
// In a transaction, and in a restore. A counter that no reset clears would make every cycle new.
static const unsigned MOST_NEW_STATES[REPRODUCER_MAX_CUTS] = {1024, 64};
// Beside the bits of cuts.h.
enum { IS_POINT = 4 };

tally *tear_tally(tear_findings *found, unsigned index) {
  if (index < TEAR_RULES) {
    return &found->rules[index];
  }
  return index < TEAR_RULES + HAZARDS ? &found->hazards[index - TEAR_RULES] : &found->simulation;
}

uint32_t scan_torn_mask(unsigned pattern, uint64_t seed) {
  static const uint32_t fixed[SCAN_PATTERNS - 1] = {0x00000000, 0xAAAAAAAA, 0xFFFFFFFF, 0x55555555,
                                                    0x0000FFFF};
  return pattern < SCAN_PATTERNS - 1 ? fixed[pattern] : (uint32_t)ms_random_next(&seed);
}

// What follows one cut. In the lanes that runs beside the pass, and is known only at its end.
typedef struct sequel {
  met_state *left;  // by a first cut
  bool scans_restore;
  outcome outcome;
  unsigned hazards;
  struct departure *departure;
  char *failures;  // for each tally that has some, its number and then what tally_write wrote
  size_t failures_size;
  struct sequel *next;
} sequel;

// The last cut of one contact and pattern that was followed through.
typedef struct precedent {
  sequel *sequel;              // NULL for none
  uint32_t words[MEMO_WORDS];  // as the cut left them
  unsigned phase;
} precedent;

// Cuts that have one sequel.
typedef struct stroke {
  span span;
  const sequel *sequel;
  bool is_counted, is_painted;
} stroke;

// The pass over a transaction, or over one restore.
typedef struct pass {
  uint64_t origin;  // the tester's cycle at cycle 0
  uint64_t last_cycle;
  uint8_t *marks;  // by cycle; a cut is made where one is not 0
  fixture_snapshot here;
  bool saved;  // `here` holds the cycle being cut, and the fixture has run past it
  precedent precedents[CONTACTS][SCAN_PATTERNS];
  sequel *sequels, **end_of_sequels;
  lanes_group group;
  stroke *strokes;
  size_t stroke_count;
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

typedef struct departure {
  scan scan;
  fixture_snapshot start;
} departure;

static unsigned pattern_count(const scan *s) {
  return s->plan.quick ? QUICK_PATTERNS : SCAN_PATTERNS;
}

// The EEPROM outlives a cut, and whatever else does has made a mark. So cuts that leave the same
// contents are simulated once.
static bool repeats(precedent *last, memo_eeprom eeprom, uint32_t torn_mask, unsigned phase) {
  eeprom.tear = (memo_tear){.by_mask = true, .mask = torn_mask};
  memo_eeprom_cut(&eeprom);
  if (last->sequel != NULL && last->phase == phase &&
      memcmp(last->words, eeprom.words, sizeof last->words) == 0) {
    return true;
  }
  last->phase = phase;
  memcpy(last->words, eeprom.words, sizeof last->words);
  return false;
}

// Returns the last cycle that cuts at this one stand for.
static uint64_t move_to(scan *s, pass *p, const recording *taken, uint64_t cycle) {
  static const uint8_t is_new[CONTACTS] = {CUTS_VCC_IS_NEW, CUTS_RST_IS_NEW};
  if (p->saved) {
    fixture_restore(s->trial.fixture, &p->here);
  }
  p->saved = false;
  recording_replay(taken, s->trial.fixture, p->origin, cycle);
  for (contact which = 0; which < CONTACTS; which++) {
    for (unsigned i = 0; (p->marks[cycle] & is_new[which]) != 0 && i < SCAN_PATTERNS; i++) {
      p->precedents[which][i].sequel = NULL;
    }
  }
  while (s->plan.every_cycle && cycle < p->last_cycle && p->marks[cycle + 1] == 0) {
    cycle++;
  }
  return cycle;
}

// Marks the cuts that leave the RTL's registers in a new state.
static void mark_new_states(scan *s, pass *p, const recording *taken, unsigned most) {
  fixture *b = s->trial.fixture;
  fixture_save(b, &p->here);
  p->saved = true;
  recording_replay(taken, b, p->origin, p->last_cycle);
  uint64_t cycles = 0;
  uint8_t *news = cuts_find_new_states(side_fixture_chip(b), TESTER_RESET_CYCLES, &cycles);
  uint8_t unmarked = 0;  // once there are too many, they wait for the next point
  for (uint64_t cycle = 0; cycle <= cycles; cycle++) {
    s->timeline->left_states_out |= news[cycle] != 0 && most == 0;
    unmarked |= news[cycle];
    if (most != 0 || p->marks[cycle] != 0) {
      p->marks[cycle] |= unmarked;
      unmarked = 0;
    }
    most -= most != 0 && news[cycle] != 0;
  }
  free(news);
}

// The fixture stands at cycle 0 of `taken`.
static pass *begin_pass(scan *s, const recording *taken, const points *at, unsigned depth) {
  const fixture_operations *list = &taken->operations;
  pass *p = allocated(calloc(1, sizeof *p));
  p->origin = s->trial.fixture->now.tester.cycle;
  p->last_cycle = depth == 0 ? taken->last_cycle : at->last_cycle;
  p->marks = allocated(calloc(at->last_cycle + 1, 1));
  p->end_of_sequels = &p->sequels;
  for (size_t i = 0; i < at->count; i++) {
    p->marks[at->cycles[i]] = IS_POINT;
  }
  if (s->plan.every_cycle && list->count == FIXTURE_MAX_OPERATIONS && !list->are_guessed) {
    for (uint64_t cycle = list->at[list->count - 1].last; cycle <= p->last_cycle; cycle++) {
      p->marks[cycle] = IS_POINT;  // more may have gone unrecorded
    }
  }
  if (lanes_are_here() && !lanes.plan.code->cuts_clear_all) {
    mark_new_states(s, p, taken, MOST_NEW_STATES[depth]);
  }
  return p;
}

static outcome worse(outcome a, outcome b) {
  return a > b ? a : b;
}

// Takes the failures in the order of their cuts, and returns the worst outcome.
static outcome await_sequels(scan *s, pass *p) {
  outcome worst = OUTCOME_OLD;
  if (lanes_are_here()) {
    lanes_join(&p->group);
  }
  for (const sequel *q = p->sequels; q != NULL; q = q->next) {
    worst = worse(worst, q->outcome);
    for (const char *bytes = q->failures;
         bytes != NULL && bytes < q->failures + q->failures_size;) {
      tally *own = tear_tally(s->trial.found, (unsigned)*bytes++);
      tally_merge(own, &bytes);
    }
  }
  return worst;
}

static void end_pass(pass *p) {
  for (sequel *q = p->sequels, *next = NULL; q != NULL; q = next) {
    next = q->next;
    free(q->failures);
    free(q);
  }
  fixture_snapshot_free(&p->here);
  free(p->strokes);
  free(p->marks);
  free(p);
}

static outcome scan_restore(scan *s, const recording *restore);

// Lets the card recover, and then, once for each state that a first cut leaves, cuts that short.
static void follow(scan *s, sequel *q) {  // NOLINT(misc-no-recursion): once, into the restore
  trial *t = &s->trial;
  fixture_snapshot start = {0};
  recording *restore = q->scans_restore ? allocated(calloc(1, sizeof *restore)) : NULL;
  if (restore != NULL) {
    fixture_save(t->fixture, &start);
  }
  t->hazards = q->left != NULL ? 0 : t->hazards;
  trial_recover(t, restore);
  q->outcome = trial_judge(t);
  if (lanes_are_here() && (q->outcome == OUTCOME_VIOLATION || t->found->simulation.failures != 0) &&
      lanes.current->verdict->confirmed++ < LANES_MOST_CONFIRMED) {
    lane_chip_confirm(side_fixture_chip(t->fixture).core);
  }
  if (restore != NULL && restore->operations.count != 0) {
    fixture_restore(t->fixture, &start);
    t->reproducer.restore = restore;
    q->left->violated = scan_restore(s, restore) == OUTCOME_VIOLATION;
  }
  q->hazards = t->hazards;
  free(restore);
  fixture_snapshot_free(&start);
}

static void follow_in_lane(void *argument) {  // NOLINT(misc-no-recursion)
  sequel *q = argument;
  trial *t = &q->departure->scan.trial;
  const trial parent = *t;
  tear_findings found = {0};
  t->found = &found;
  t->hazards = 0;
  t->fixture = side_fixture_open(parent.fixture);
  t->fixture->context = t;
  fixture_restore(t->fixture, &q->departure->start);
  // The count of trials picks what else is read of an unseen chip.
  const uint64_t first_trial = found.simulation.trials = q->departure->scan.random % MEMO_WORDS;
  follow(&q->departure->scan, q);
  found.simulation.trials -= first_trial;
  FILE *out = allocated(open_memstream(&q->failures, &q->failures_size));
  for (unsigned i = 0; i < TEAR_TALLIES; i++) {
    tally *own = tear_tally(&found, i);
    if (own->failures != 0) {
      fputc((int)i, out);
      tally_write(own, out);
    } else {
      tear_tally(parent.found, i)->trials += own->trials;
    }
    tally_free(own);
  }
  fclose(out);
  side_fixture_close(t->fixture, parent.fixture);
  fixture_snapshot_free(&q->departure->start);
  free(q->departure);
}

// Makes the cut and has it followed, unless its precedent stands for it.
// NOLINTNEXTLINE(misc-no-recursion)
static const sequel *cut(scan *s, pass *p, unsigned depth, uint64_t cycle, unsigned pattern,
                         unsigned phase) {
  trial *t = &s->trial;
  precedent *last = &p->precedents[t->reproducer.contact][pattern];
  const lockstep *pair = p->saved ? &p->here.dut.pair : &t->fixture->dut.pair;
  const memo_eeprom *eeprom =
      t->fixture->dut.sim == SIM_MODEL ? &pair->model.eeprom : &pair->rtl.eeprom;
  if (s->plan.every_cycle && repeats(last, *eeprom, s->masks[pattern], phase)) {
    return last->sequel;
  }
  if (p->saved) {
    fixture_restore(t->fixture, &p->here);
  } else {
    fixture_save(t->fixture, &p->here);
  }
  p->saved = true;
  trial_cut(t, depth, cycle, s->masks[pattern]);
  sequel *q = last->sequel = *p->end_of_sequels = allocated(calloc(1, sizeof *q));
  p->end_of_sequels = &q->next;
  if (depth == 0) {
    // Verilator is too slow to scan each restore with both contacts; it gets the first to come.
    const unsigned tag =
        t->acknowledged * CONTACTS + (s->plan.every_cycle ? t->reproducer.contact : 0);
    q->left = state_set_find(&s->swept_restores, t->words_at_cut, tag);
    q->scans_restore = !q->left->visited;
    q->left->visited = true;
  }
  if (lanes_are_here()) {
    q->departure = allocated(calloc(1, sizeof *q->departure));
    q->departure->scan = *s;
    q->departure->scan.random = ms_random_next(&s->random);
    fixture_save(t->fixture, &q->departure->start);
    lanes_spawn(&p->group, follow_in_lane, q);
  } else {
    follow(s, q);
  }
  return q;
}

// The back door tears a word that the EEPROM's busy flag does not show.
static unsigned tears_unseen(const fixture *b, bool is_writing) {
  return is_writing && b->dut.sight != EEPROM_ON_PORT;
}

// Cuts the restore that the card is about to begin. `restore` records how it went uncut.
static outcome scan_restore(scan *s, const recording *restore) {  // NOLINT(misc-no-recursion)
  fixture *b = s->trial.fixture;
  const points at = points_of_restore(restore, s->plan, &s->random);
  pass *p = begin_pass(s, restore, &at, 1);
  for (uint64_t cycle = 0; cycle <= p->last_cycle; cycle++) {
    if (p->marks[cycle] == 0) {
      continue;
    }
    const uint64_t last = move_to(s, p, restore, cycle);
    const bool busy = s->plan.every_cycle && memo_dut_is_writing(&b->dut);
    const uint64_t first = s->plan.every_cycle ? 0 : ms_random_next(&s->random) % SCAN_PATTERNS;
    for (unsigned i = 0; i < (busy ? SCAN_PATTERNS : 1); i++) {
      s->timeline->restore_cuts += last + 1 - cycle;
      cut(s, p, 1, cycle, (unsigned)first + i, tears_unseen(b, busy));
    }
  }
  const outcome worst = await_sequels(s, p);
  for (const sequel *q = p->sequels; q != NULL; q = q->next) {
    s->trial.hazards |= q->hazards;
  }
  end_pass(p);
  return worst;
}

static void paint(scan *s, span cuts) {
  timeline *line = s->timeline;
  span **open = &s->open_spans[cuts.contact][cuts.pattern];
  if (*open != NULL && (*open)->outcome == cuts.outcome && (*open)->last + 1 == cuts.first) {
    (*open)->last = cuts.last;
  } else if (line->span_count < SCAN_MAX_SPANS) {
    *open = &line->spans[line->span_count++];
    **open = cuts;
  }
}

static void take_stroke(scan *s, const stroke *made) {
  const sequel *q = made->sequel;
  span cuts = made->span;
  cuts.outcome = (uint8_t)(q->left->violated ? OUTCOME_VIOLATION : q->outcome);
  for (unsigned id = 0; made->is_counted && id < HAZARDS; id++) {
    if ((q->hazards >> id & 1) != 0) {
      tally_measure(&s->trial.found->hazards[id], cuts.first);
      tally_measure(&s->trial.found->hazards[id], cuts.last);
    }
  }
  s->timeline->cuts += made->is_counted ? cuts.last + 1 - cuts.first : 0;
  if (made->is_painted) {
    paint(s, cuts);
  }
  const bool is_free =
      s->trial.reproducer.scenario->kind == KIND_WRONG_CODE && cuts.outcome == OUTCOME_OLD;
  for (uint32_t cycle = cuts.first; is_free && cycle <= cuts.last; cycle++) {
    s->uncounted[cuts.contact][cycle] |= (uint8_t)(1U << cuts.pattern);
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

static void cut_with_each_pattern(scan *s, pass *p, uint64_t cycle, uint64_t last, bool busy) {
  trial *t = &s->trial;
  const sequel *q = NULL;
  for (unsigned pattern = 0; pattern < pattern_count(s); pattern++) {
    // While the EEPROM is idle there is nothing to tear, and one cut serves every pattern.
    const bool is_made = busy || pattern == 0;
    if (is_made) {
      unsigned own = pattern;
      t->guess_at_stake = guess_is_at_stake(s, cycle, busy, &own);
      q = cut(s, p, 0, cycle, own,
              4 * t->acknowledged + 2U * t->guess_at_stake + tears_unseen(t->fixture, busy));
    }
    const span cuts = {(uint32_t)cycle, (uint32_t)last, (uint8_t)t->reproducer.contact,
                       .pattern = (uint8_t)pattern};
    p->strokes = array_grow(p->strokes, p->stroke_count, sizeof *p->strokes);
    p->strokes[p->stroke_count++] = (stroke){cuts, q, is_made, is_made || s->plan.every_cycle};
  }
}

// Starts with the card at cycle 0 of the transaction.
static void scan_transaction(scan *s, const points *at) {
  trial *t = &s->trial;
  const recording *taken = t->reproducer.recording;
  pass *p = begin_pass(s, taken, at, 0);
  for (uint64_t cycle = 1; s->plan.every_cycle && cycle <= p->last_cycle; cycle++) {
    for (contact which = 0; which < CONTACTS; which++) {
      p->marks[cycle] |=
          s->uncounted[which][cycle] != s->uncounted[which][cycle - 1] ? IS_POINT : 0;
    }
  }
  for (uint64_t cycle = 0; cycle <= p->last_cycle; cycle++) {
    if (p->marks[cycle] == 0) {
      continue;
    }
    const uint64_t last = move_to(s, p, taken, cycle);
    const bool busy = memo_dut_is_writing(&t->fixture->dut);
    const uint64_t first = ms_random_next(&s->random);
    t->acknowledged = recording_acknowledged(taken, cycle);
    for (unsigned i = 0; i < CONTACTS; i++) {
      t->reproducer.contact = (contact)((first + i) % CONTACTS);
      cut_with_each_pattern(s, p, cycle, last, busy);
    }
  }
  await_sequels(s, p);
  memset(s->open_spans, 0, sizeof s->open_spans);
  for (size_t i = 0; i < p->stroke_count; i++) {
    take_stroke(s, &p->strokes[i]);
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
  // So that the copies of the trial share it.
  state_set_find(&s.trial.read_back, (const uint32_t[MEMO_WORDS]){0}, UINT_MAX);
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
    scan_transaction(&s, &at);
    state_set_free(&s.swept_restores);
  }
  for (unsigned i = 0; i < CONTACTS; i++) {
    free(s.uncounted[i]);
  }
  trial_end(&s.trial);
}
