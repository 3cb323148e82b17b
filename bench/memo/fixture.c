#include "memosim/bench/memo/fixture.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
  DEFAULT_VCC_MV = 5000,
  TURNAROUND_ETU = 16,
  RAPID_GUARD_CYCLES = 120,
  LATEST_ATR_CYCLES = 60000,
  SLACK_CYCLES = 20000,
  MOST_OPERATIONS = 17,
  ISO_RELEASE_CYCLES = 200,
};

static ms_card running_card(testbench *b) {
  memo_dut *dut = &b->dut;
  if (b->now.recorder.storage != NULL) {
    return tape_recorder_as_card(&b->now.recorder);
  }
  return dut->pair.mismatch.found ? rtl_card_as_card(&dut->pair.rtl) : memo_dut_card(dut);
}

const memo_eeprom *testbench_eeprom(const testbench *b) {
  return b->dut.sim == SIM_MODEL ? &b->dut.pair.model.eeprom : &b->dut.pair.rtl.eeprom;
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  testbench *b = self;
  const ms_card card = running_card(b);
  card.ops->set_contacts(card.self, contacts);
  b->now.card_characters = contacts->rst ? b->now.card_characters : 0;
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  testbench *b = self;
  const ms_card card = running_card(b);
  const memo_eeprom *eeprom = testbench_eeprom(b);
  const uint64_t op_count = eeprom->op_count;
  const uint64_t cycles = card.ops->advance(card.self, max_cycles);
  b->cycles += cycles;
  testbench_state *now = &b->now;
  const uint64_t cycle = now->kernel.cycles + cycles + 1;
  if (now->card_characters < TESTBENCH_ATR_BYTES && now->tester.contacts.rst &&
      !card.ops->io_drive(card.self) &&
      (now->card_characters == 0 || cycle > now->card_start_cycle + 11 * MS_DEFAULT_ETU_CYCLES)) {
    now->card_characters++;
    now->card_start_cycle = cycle;
  }
  testbench_operations *list = b->operations;
  if (eeprom->op_count != op_count && list != NULL && list->count < TESTBENCH_MAX_OPERATIONS) {
    list->at[list->count].first = eeprom->start_cycle - list->origin;
    list->at[list->count].last = eeprom->end_cycle - list->origin;
    list->at[list->count++].op = eeprom->op;
  }
  return cycles;
}

static bool io_drive(const void *self) {
  const ms_card card = running_card((testbench *)self);
  return card.ops->io_drive(card.self);
}

bool testbench_open(testbench *b, const dut_options *options, error_text *error) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  *b = (testbench){.vcc_mv = DEFAULT_VCC_MV, .clock_hz = MS_DEFAULT_CLOCK_HZ, .guard_etu = 12};
  uint32_t words[MEMO_WORDS];
  memo_sample_words(words);
  memo_eeprom_init(&b->now.setup, words);
  if (!memo_dut_open(&b->dut, options, &b->now.setup, error)) {
    return false;
  }
  kernel_init(&b->now.kernel, (ms_card){&ops, b});
  b->now.tester = (tester){kernel_port(&b->now.kernel), ms_contacts_off(), .cycle = 1, .origin = 1};
  b->by_datasheet = dut_is_judged_by_datasheet(options);
  if (b->by_datasheet) {
    testbench_do(b, (tester_step){TESTER_RELEASE, .to = ISO_RELEASE_CYCLES});
  }
  return true;
}

void testbench_close(testbench *b) {
  memo_dut_close(&b->dut);
}

void testbench_record(testbench *b, tape *storage) {
  tape_record(&b->now.recorder, storage, memo_dut_card(&b->dut), testbench_eeprom(b));
}

void testbench_save(const testbench *b, testbench_snapshot *snapshot) {
  memo_dut_save(&b->dut, &snapshot->dut);
  snapshot->state = b->now;
}

void testbench_restore(testbench *b, const testbench_snapshot *snapshot) {
  memo_dut_restore(&b->dut, &snapshot->dut);
  b->now = snapshot->state;
}

void testbench_start_over(testbench *b, const testbench_snapshot *snapshot) {
  testbench_restore(b, snapshot);
  b->longest_silence_cycles = 0;
  b->has_timed_out = false;
}

void testbench_snapshot_free(testbench_snapshot *snapshot) {
  memo_dut_snapshot_free(&snapshot->dut);
}

void testbench_set_word(testbench *b, uint8_t address, uint32_t word) {
  b->now.setup.words[address] = word;
  MEMO_DUT_SET_EEPROM(&b->dut, words[address], word);
}

void testbench_set_eeprom_cycles(testbench *b, uint32_t cycles) {
  b->now.setup.duration_cycles = cycles;
  MEMO_DUT_SET_EEPROM(&b->dut, duration_cycles, cycles);
}

void testbench_set_torn_mask(testbench *b, uint32_t mask) {
  b->now.setup.tear = (memo_tear){.by_mask = true, .mask = mask};
  MEMO_DUT_SET_EEPROM(&b->dut, tear, b->now.setup.tear);
}

bool testbench_do(testbench *b, tester_step step) {
  testbench_state *now = &b->now;
  if (now->failed) {
    return false;
  }
  if (now->step_count == TESTBENCH_MAX_STEPS) {
    abort();
  }
  b->steps[now->step_count++] = step;
  tester_do(&now->tester, &step, &b->reading);
  now->failed = !b->reading.held;
  const bool rapid = now->tester.rapid;
  if (step.action == TESTER_SEND) {
    now->gap_cycles = b->guard_cycles != 0 ? b->guard_cycles
                      : rapid              ? RAPID_GUARD_CYCLES
                                           : b->guard_etu * tester_etu_cycles(false);
  } else if (step.action == TESTER_RECEIVE || step.action == TESTER_START) {
    now->gap_cycles = TURNAROUND_ETU * tester_etu_cycles(rapid);
    if (b->reading.seen && b->reading.value > b->longest_silence_cycles) {
      b->longest_silence_cycles = (uint32_t)b->reading.value;
    }
    b->has_timed_out |= !b->reading.seen && step.to == TESTBENCH_WAITING_CYCLES;
  }
  error_text why;
  if (b->on_fault != NULL && memo_dut_failed(&b->dut, &why)) {
    b->on_fault(b->context, why.text);
  }
  return !now->failed;
}

void testbench_power(testbench *b) {
  testbench_do(b, (tester_step){TESTER_POWER, .from = b->vcc_mv, .to = b->clock_hz});
}

void testbench_receive_atr(testbench *b) {
  for (unsigned i = 0; i < TESTBENCH_ATR_BYTES; i++) {
    const uint32_t cycles = i != 0 && b->by_datasheet
                                ? testbench_patience_cycles(b)
                                : LATEST_ATR_CYCLES + profile_extra_cycles(b->dut.profile);
    testbench_do(b, (tester_step){TESTER_RECEIVE, TESTER_ANY_BYTE, .to = cycles});
  }
}

void testbench_await_atr(testbench *b) {
  testbench_state *now = &b->now;
  const uint64_t last = LATEST_ATR_CYCLES + (uint64_t)testbench_patience_cycles(b) +
                        2ULL * profile_extra_cycles(b->dut.profile);
  uint64_t until = now->tester.cycle - now->tester.origin;
  while (now->card_characters < TESTBENCH_ATR_BYTES && until < last && !now->failed) {
    until += SLACK_CYCLES / 4 + until / 8;
    testbench_do(b, (tester_step){TESTER_WAIT, .to = (uint32_t)until});
  }
  b->has_timed_out |= now->card_characters < TESTBENCH_ATR_BYTES;
  until = now->card_characters == 0 ? until : now->card_start_cycle - now->tester.origin;
  testbench_do(b, (tester_step){TESTER_WAIT,
                                .to = (uint32_t)until + TURNAROUND_ETU * MS_DEFAULT_ETU_CYCLES});
}

void testbench_send(testbench *b, uint8_t byte, tester_flaws flaws) {
  testbench_do(b, (tester_step){TESTER_SEND, byte, b->now.gap_cycles, .flaws = flaws});
}

uint32_t testbench_patience_cycles(const testbench *b) {
  const uint32_t ours = SLACK_CYCLES + MOST_OPERATIONS * b->now.setup.duration_cycles +
                        profile_extra_cycles(b->dut.profile);
  const uint32_t learnt = 2 * (ours + b->longest_silence_cycles);
  return !b->by_datasheet                                        ? ours
         : b->has_timed_out && learnt < TESTBENCH_WAITING_CYCLES ? learnt
                                                                 : TESTBENCH_WAITING_CYCLES;
}

uint8_t testbench_receive(testbench *b, int32_t byte) {
  testbench_do(b, (tester_step){TESTER_RECEIVE, byte, .to = testbench_patience_cycles(b)});
  return b->reading.byte;
}

void testbench_write_setup(FILE *out, const memo_eeprom *setup) {
  uint32_t sample[MEMO_WORDS];
  memo_sample_words(sample);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    if (setup->words[address] != sample[address]) {
      fprintf(out, "eeprom word %02X %08" PRIX32 "\n", address, setup->words[address]);
    }
  }
  if (setup->duration_cycles != MEMO_EEPROM_DEFAULT_CYCLES) {
    fprintf(out, "eeprom cycles %" PRIu32 "\n", setup->duration_cycles);
  }
  if (setup->tear.by_mask) {
    fprintf(out, "torn mask %08" PRIX32 "\n", setup->tear.mask);
  }
}

void testbench_write_script(FILE *script, const testbench *b) {
  if (script != NULL) {
    testbench_write_setup(script, &b->now.setup);
    for (size_t i = 0; i < b->now.step_count; i++) {
      tester_write_step(script, &b->steps[i]);
    }
    fclose(script);
  }
}
