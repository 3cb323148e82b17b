#include "memosim/bench/memo/tear/trial.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_READS = 3, MOST_WAITS = 256, WHERE_SIZE = 200 };

static unsigned addresses_to_read(const scenario *s, uint8_t addresses[MOST_READS]) {
  addresses[0] = s->address;
  addresses[1] = s->address + PURSE_A1;
  addresses[2] = s->address + PURSE_A2;
  return s->kind == KIND_BALANCE ? 3 : s->kind == KIND_WRONG_CODE || s->kind == KIND_RIGHT_CODE;
}

// Counts a failure; for the first, returns its script as far as the card's recovery.
static FILE *fail(const trial *t, tally *of, const char *why) {
  char where[WHERE_SIZE];
  reproducer_describe(&t->reproducer, where, sizeof where);
  FILE *script = tally_fail(of, "%s: %s", where, why);
  if (script != NULL) {
    reproducer_write(script, &t->reproducer);
  }
  return script;
}

// With `words`, each Read must give its word.
static void end_with_reads(const trial *t, FILE *script, const uint32_t *words) {
  uint8_t addresses[MOST_READS];
  if (script == NULL) {
    return;
  }
  for (unsigned i = 0; i < addresses_to_read(t->reproducer.scenario, addresses); i++) {
    fixture_write_command(script,
                          (fixture_command){.ins = DATASHEET_READ, .address = addresses[i]});
    if (words != NULL) {
      fprintf(script, "expect %08" PRIX32 " 9000\n", __builtin_bswap32(words[addresses[i]]));
    }
  }
  fclose(script);
}

void trial_write_script(const reproducer *r, FILE *script) {
  reproducer_write(script, r);
  end_with_reads(&(trial){.reproducer = *r}, script, NULL);
}

static void on_fault(void *context, const finding *found) {
  trial *t = context;
  if (t->reproducer.cut_count == 0) {
    fixture_write_script(tally_fail_with(&t->found->simulation, found), t->fixture);
  } else {
    FILE *script = fail(t, &t->found->simulation, finding_words(found).text);
    t->found->simulation.source = script != NULL ? found->source : t->found->simulation.source;
    end_with_reads(t, script, NULL);
  }
}

void trial_begin(trial *t, fixture *b, tear_findings *found, bool quick) {
  *t = (trial){b, found, .quick = quick};
  b->on_fault = on_fault;
  b->context = t;
}

void trial_end(trial *t) {
  t->fixture->on_fault = NULL;
  state_set_free(&t->read_back);
  free(t->silence_script);
}

bool trial_judge_uncut(trial *t, const scenario *played) {
  tally *completes = &t->found->rules[TEAR_COMPLETES];
  const fixture *b = t->fixture;
  if (b->now.failed && b->by_datasheet && scenario_may_be_denied(played) && b->reading.seen &&
      b->reading.byte == DATASHEET_DENIED >> 8) {
    return false;
  }
  completes->trials++;
  if (t->fixture->now.failed) {
    fixture_write_script(tally_fail(completes, "%s: %s", played->name, t->fixture->reading.why),
                         t->fixture);
  }
  return !t->fixture->now.failed;
}

void trial_cut(trial *t, unsigned depth, uint64_t cycle, uint32_t torn_mask) {
  fixture *b = t->fixture;
  t->reproducer.cut_count = depth + 1;
  t->reproducer.cuts[depth].cycle = cycle;
  t->reproducer.cuts[depth].torn_mask = torn_mask;
  t->found->simulation.trials++;
  fixture_set_torn_mask(b, torn_mask);
  if (t->reproducer.contact == CONTACT_VCC) {
    fixture_power(b);
  } else {
    fixture_do(b, (tester_step){.action = TESTER_RESET});
  }
  b->now.failed = false;  // how soon the card lets go of I/O is for conform to say
  memcpy(t->words_at_cut, fixture_eeprom(b)->words, sizeof t->words_at_cut);
  t->reproducer.is_unseen = b->dut.sight == EEPROM_UNSEEN;
  t->words_at_cut[0] = t->reproducer.is_unseen ? (uint32_t)cycle : t->words_at_cut[0];
}

static void personalise(fixture *b) {
  const bool is_unseen = b->dut.sight == EEPROM_UNSEEN;
  if (is_unseen) {
    fixture_await_atr(b);
  }
  for (const fixture_command *c = PERSONALISATION; c->ins != 0; c++) {
    if (is_unseen) {
      fixture_exchange(b, *c);
    } else if (c->ins == DATASHEET_UPDATE) {
      fixture_set_word(b, c->address, c->word);
    }
  }
  b->now.failed = false;
  fixture_power(b);
  b->now.failed = false;
}

static bool flags_are_idle(const trial *t) {
  const scenario *s = t->reproducer.scenario;
  const uint32_t *words = fixture_eeprom(t->fixture)->words;
  const unsigned other = scenario_other_purse(s) != 0 ? scenario_other_purse(s) : s->address;
  return (s->kind != KIND_BALANCE && s->kind != KIND_EMULATION) ||
         (words[s->address + PURSE_CTC_FLAG] | words[s->address + PURSE_FLAG] |
          words[other + PURSE_CTC_FLAG] | words[other + PURSE_FLAG]) == 0;
}

// The quiet is long enough for a chip whose figures are known. Another gets longer as long as a
// flag is open, and the Reads afterwards show any later change.
static void await_rest(trial *t) {
  fixture *b = t->fixture;
  const memo_eeprom *eeprom = fixture_eeprom(b);
  const uint32_t longest = reproducer_recovery_cycles(&t->reproducer);
  const uint32_t quiet_cycles = profile_quiet_cycles(b->dut.profile);
  uint64_t until = profile_or_rulings(b->dut.profile)->restore_start + quiet_cycles;
  for (unsigned waits = 0; waits < MOST_WAITS; waits++) {
    const uint64_t op_count = eeprom->op_count;
    fixture_do(b, (tester_step){TESTER_WAIT, .to = (uint32_t)until});
    const bool is_writing = memo_dut_is_writing(&b->dut);
    const bool rests = eeprom->op_count == op_count && !is_writing;
    if (until == longest || (rests && flags_are_idle(t))) {
      break;
    }
    // A chip may take its time with an open flag.
    const uint64_t ended = is_writing && !eeprom->busy ? until + b->now.setup.duration_cycles
                                                       : eeprom->end_cycle - b->now.tester.origin;
    until = rests ? until + until / 4 + b->now.setup.duration_cycles
                  : (ended > until ? ended : until) + quiet_cycles;
    until = until < longest ? until : longest;
  }
}

static void prompt_restore(trial *t) {
  fixture *b = t->fixture;
  fixture_command reads[2];
  fixture_await_atr(b);
  for (unsigned i = 0; i < reproducer_prompts(t->reproducer.scenario, reads); i++) {
    fixture_exchange(b, reads[i]);
  }
  b->now.failed = false;  // read_back reports a Read that goes wrong
}

// A restore runs from the reset on, or else when the purse is first read.
static void recover_unseen(trial *t, recording *restore) {
  enum { RESTORE_OPERATIONS = 8, HEADER_CYCLES = 4 * RECORDING_CHARACTER_CYCLES };
  fixture *b = t->fixture;
  const scenario_kind kind = t->reproducer.scenario->kind;
  const uint64_t origin = b->now.tester.origin;
  fixture_await_atr(b);
  const uint64_t awake = b->now.tester.cycle - origin;
  t->reproducer.prompted = kind == KIND_BALANCE || kind == KIND_EMULATION;
  if (t->reproducer.prompted) {
    prompt_restore(t);
  }
  if (restore != NULL && kind == KIND_BALANCE) {
    recording_guess_operations(
        restore, 0, (uint64_t)RESTORE_OPERATIONS * b->dut.survey->write_cycles, t->quick ? 1 : 2);
    recording_guess_operations(
        restore, awake + HEADER_CYCLES,
        awake + HEADER_CYCLES + (uint64_t)RESTORE_OPERATIONS * b->dut.survey->write_cycles,
        !t->quick);
  }
}

void trial_recover(trial *t, recording *restore) {
  fixture *b = t->fixture;
  recording_watcher watcher;
  if (t->reproducer.scenario->kind == KIND_EMULATION) {
    personalise(b);  // the balances' own scenarios cut that restore
  } else if (restore != NULL) {
    recording_watch(restore, b, &watcher);
  }
  if (t->reproducer.is_unseen) {
    recover_unseen(t, restore);
  } else {
    await_rest(t);
    // The datasheet asks for the restore only before the next transaction.
    t->reproducer.prompted = b->by_datasheet && !flags_are_idle(t);
    if (t->reproducer.prompted) {
      prompt_restore(t);
    }
  }
  recording_stop(b);
}

static void write_expectation(FILE *script, const expectation *e) {
  fputs("eeprom expect ", script);
  expectation_write(script, e);
  fputc('\n', script);
}

static void fail_expectation(const trial *t, tally *of, const expectation *e,
                             const uint32_t *words) {
  char *why = expectation_compare(e, words, t->seen_words);
  FILE *script = fail(t, of, why);
  if (script != NULL) {
    write_expectation(script, e);
    fclose(script);
  }
  free(why);
}

// The script first shows that the wrong code costs nothing, and then what it learns.
static bool judge_guess(const trial *t, const aftermath *a) {
  const scenario *s = a->scenario;
  tally *of = &t->found->rules[TEAR_NO_FREE_GUESS];
  expectation uncounted = {0};
  expectation_and(&uncounted, s->address, a->before[s->address]);
  of->trials++;
  if (!t->guess_at_stake ||
      expectation_holds(&uncounted, a->after) == (s->kind == KIND_RIGHT_CODE)) {
    return true;
  }
  trial wrong = *t;
  char why[160];
  if (s->kind == KIND_WRONG_CODE) {
    snprintf(why, sizeof why,
             "the attempt is not counted, but I/O tells a right code from it at cycle %" PRIu64,
             t->divergence_cycle);
  } else {
    wrong.reproducer.scenario = s - 1;
    wrong.reproducer.recording = t->wrong_twin;
    snprintf(why, sizeof why,
             "the attempt is not counted, but a right code turns the counter into %08" PRIX32,
             a->after[s->address]);
  }
  FILE *script = fail(&wrong, of, why);
  if (script != NULL) {
    write_expectation(script, &uncounted);
    fputs("# That cost nothing, so up to the same cut a right code must look the same.\n", script);
    if (s->kind == KIND_WRONG_CODE) {
      fprintf(script, "power off\n%s", t->silence_script);
    } else {
      reproducer_write(script, &t->reproducer);
      write_expectation(script, &uncounted);
    }
    fclose(script);
  }
  return false;
}

// Reading is slow, so it is done once for each pair of values that the words had before and after
// the restore.
static bool read_back(trial *t, const uint32_t *words) {
  uint8_t addresses[MOST_READS];
  uint32_t values[MEMO_WORDS] = {0};
  const unsigned count = addresses_to_read(t->reproducer.scenario, addresses);
  for (unsigned i = 0; i < count; i++) {
    values[i] = words[addresses[i]];
    values[MOST_READS + i] = t->words_at_cut[addresses[i]];
  }
  met_state *known = state_set_find(&t->read_back, values, 0);
  if (known->visited || count == 0 || (t->quick && t->reproducer.cut_count > 1)) {
    return !known->violated;
  }
  fixture *b = t->fixture;
  tally *of = &t->found->rules[TEAR_READS_BACK];
  of->trials++;
  known->visited = true;
  if (!t->reproducer.prompted) {
    fixture_await_atr(b);
  }
  for (unsigned i = 0; i < count; i++) {
    fixture_begin(b, (fixture_command){.ins = DATASHEET_READ, .address = addresses[i]}, 0);
    for (unsigned byte = 0; byte < DATASHEET_WORD_BYTES; byte++) {
      fixture_receive_data(b, (uint8_t)(values[i] >> 8 * byte));
    }
    fixture_receive_status(b, DATASHEET_OK);
  }
  if (b->now.failed) {
    end_with_reads(t, fail(t, of, b->reading.why), words);
  }
  known->violated = b->now.failed;
  return !known->violated;
}

static uint64_t own_words(const scenario *s) {
  enum {
    JUDGED = 1 << PURSE_CTC | 1 << PURSE_CTC_FLAG | 1 << PURSE_FLAG | 1 << PURSE_A1 | 1 << PURSE_A2
  };
  const unsigned other = scenario_other_purse(s);
  return s->kind != KIND_BALANCE && s->kind != KIND_EMULATION
             ? 1ULL << s->address
             : (uint64_t)JUDGED << s->address | (other != 0 ? (uint64_t)JUDGED << other : 0);
}

// Reads are slow, so those of an unseen chip are of the transaction's words, and of one other in
// turn. The rest count as unchanged; one of its own that cannot be read, as neither old nor new.
static void look(trial *t, uint32_t words[MEMO_WORDS]) {
  fixture *b = t->fixture;
  const scenario *s = t->reproducer.scenario;
  const uint64_t own = own_words(s);
  const uint64_t other = 1ULL << t->found->simulation.trials * 37 % MEMO_WORDS;
  memcpy(words, fixture_eeprom(b)->words, MEMO_WORDS * sizeof *words);
  words[s->address] = s->kind == KIND_PLAIN ? s->commands[0].word : words[s->address];
  t->seen_words =
      memo_dut_look(&b->dut, own | other, b->now.card_characters == FIXTURE_ATR_BYTES, words);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    words[address] = ((own & ~t->seen_words) >> address & 1) != 0 ? 0 : words[address];
  }
}

outcome trial_judge(trial *t) {
  uint32_t words[MEMO_WORDS];
  look(t, words);
  const scenario *s = t->reproducer.scenario;
  const aftermath a = {s,     t->acknowledged,          t->reproducer.setup.words,
                       words, t->fixture->by_datasheet, t->fixture->dut.sight != EEPROM_ON_PORT};
  outcome result = judge_outcome(&a);
  expectation e;
  for (hazard_id id = 0; id < HAZARDS; id++) {
    // A code that the chip does not accept could be any.
    if ((id != HAZARD_DEAD_CODE || !t->reproducer.is_unseen) && judge_hazard(&a, id, &e)) {
      fail_expectation(t, &t->found->hazards[id], &e, words);
      t->hazards |= 1U << id;
      result = OUTCOME_HAZARD;
    }
  }
  bool held = (s->kind != KIND_WRONG_CODE && s->kind != KIND_RIGHT_CODE) || judge_guess(t, &a);
  for (unsigned i = 0; i < 2 * TEAR_RULES; i++) {
    const tear_rule id = (tear_rule)(i / 2);
    if ((i % 2 == 0 ? judge_rule : judge_other_purse)(&a, id, &e)) {
      t->found->rules[id].trials++;
      if (!expectation_holds(&e, words)) {
        fail_expectation(t, &t->found->rules[id], &e, words);
        held = false;
      }
    }
  }
  return read_back(t, words) && held ? result : OUTCOME_VIOLATION;
}
