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

static ms_card running_card(fixture *b) {
  memo_dut *dut = &b->dut;
  return dut->pair.mismatch.found ? rtl_card_as_card(&dut->pair.rtl) : memo_dut_card(dut);
}

const memo_eeprom *fixture_eeprom(const fixture *b) {
  return b->dut.sim == SIM_MODEL ? &b->dut.pair.model.eeprom : &b->dut.pair.rtl.eeprom;
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  fixture *b = self;
  const ms_card card = running_card(b);
  card.ops->set_contacts(card.self, contacts);
  b->now.card_characters = contacts->rst ? b->now.card_characters : 0;
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  fixture *b = self;
  const ms_card card = running_card(b);
  const memo_eeprom *eeprom = fixture_eeprom(b);
  const uint64_t op_count = eeprom->op_count;
  const uint64_t cycles = card.ops->advance(card.self, max_cycles);
  b->cycles += cycles;
  fixture_state *now = &b->now;
  const uint64_t cycle = now->kernel.cycles + cycles + 1;
  if (now->card_characters < FIXTURE_ATR_BYTES && now->tester.contacts.rst &&
      !card.ops->io_drive(card.self) &&
      (now->card_characters == 0 || cycle > now->card_start_cycle + 11 * MS_DEFAULT_ETU_CYCLES)) {
    now->card_characters++;
    now->card_start_cycle = cycle;
  }
  fixture_operations *list = b->operations;
  if (eeprom->op_count != op_count && list != NULL && list->count < FIXTURE_MAX_OPERATIONS) {
    list->at[list->count].first = eeprom->start_cycle - list->origin;
    list->at[list->count].last = eeprom->end_cycle - list->origin;
    list->at[list->count++].op = eeprom->op;
  }
  return cycles;
}

static bool io_drive(const void *self) {
  const ms_card card = running_card((fixture *)self);
  return card.ops->io_drive(card.self);
}

bool fixture_open(fixture *b, const dut_options *options, error_text *error) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  *b = (fixture){.vcc_mv = DEFAULT_VCC_MV, .clock_hz = MS_DEFAULT_CLOCK_HZ, .guard_etu = 12};
  uint32_t words[MEMO_WORDS];
  memo_sample_words(words);
  memo_eeprom_init(&b->now.setup, words);
  if (!memo_dut_open(&b->dut, options, &b->now.setup, error)) {
    return false;
  }
  if (b->dut.sight != EEPROM_ON_PORT) {
    b->now.setup.words[0] = fixture_eeprom(b)->words[0];
    b->now.setup.duration_cycles = b->dut.survey->write_cycles;
  }
  if (options->life_eeprom_cycles != 0) {
    fixture_set_eeprom_cycles(b, (uint32_t)options->life_eeprom_cycles);
  }
  kernel_init(&b->now.kernel, (ms_card){&ops, b});
  if (b->dut.sim != SIM_MODEL) {
    b->now.kernel.idle.on_idle = rtl_card_idle;
    b->now.kernel.idle.self = &b->dut.pair.rtl;
  }
  b->now.tester = (tester){kernel_port(&b->now.kernel), ms_contacts_off(), .cycle = 1, .origin = 1};
  b->by_datasheet = dut_is_judged_by_datasheet(options);
  if (b->by_datasheet) {
    fixture_do(b, (tester_step){TESTER_RELEASE, .to = ISO_RELEASE_CYCLES});
  }
  return true;
}

void fixture_close(fixture *b) {
  memo_dut_close(&b->dut);
}

void fixture_save(const fixture *b, fixture_snapshot *snapshot) {
  memo_dut_save(&b->dut, &snapshot->dut);
  snapshot->state = b->now;
}

void fixture_restore(fixture *b, const fixture_snapshot *snapshot) {
  memo_dut_restore(&b->dut, &snapshot->dut);
  b->now = snapshot->state;
  // The snapshot may be another fixture's.
  b->now.kernel.card.self = b;
  b->now.kernel.idle.self = &b->dut.pair.rtl;
  b->now.tester.port = kernel_port(&b->now.kernel);
}

void fixture_start_over(fixture *b, const fixture_snapshot *snapshot) {
  fixture_restore(b, snapshot);
  b->longest_silence_cycles = 0;
  b->has_timed_out = false;
}

void fixture_snapshot_free(fixture_snapshot *snapshot) {
  memo_dut_snapshot_free(&snapshot->dut);
}

void fixture_set_word(fixture *b, uint8_t address, uint32_t word) {
  b->now.setup.words[address] = word;
  memo_dut_set_word(&b->dut, address, word);
}

void fixture_set_eeprom_cycles(fixture *b, uint32_t cycles) {
  if (b->dut.sight != EEPROM_ON_PORT && cycles < b->now.setup.duration_cycles) {
    return;  // the chip takes its own time, so a figure can only make the bench more patient
  }
  b->now.setup.duration_cycles = cycles;
  MEMO_DUT_SET_EEPROM(&b->dut, duration_cycles, cycles);
}

void fixture_set_torn_mask(fixture *b, uint32_t mask) {
  b->now.setup.tear = (memo_tear){.by_mask = true, .mask = mask};
  MEMO_DUT_SET_EEPROM(&b->dut, tear, b->now.setup.tear);
}

bool fixture_do(fixture *b, tester_step step) {
  fixture_state *now = &b->now;
  if (now->failed) {
    return false;
  }
  if (now->step_count == FIXTURE_MAX_STEPS) {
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
    b->has_timed_out |= !b->reading.seen && step.to == FIXTURE_WAITING_CYCLES;
  }
  finding found;
  if (memo_dut_failed(&b->dut, &found)) {
    if (now->failed && now->kernel.halted) {  // the silence is the simulation's, not the chip's
      snprintf(b->reading.why, sizeof b->reading.why, "%.150s", finding_words(&found).text);
    }
    if (b->on_fault != NULL) {
      b->on_fault(b->context, &found);
    }
  }
  return !now->failed;
}

void fixture_power(fixture *b) {
  fixture_do(b, (tester_step){TESTER_POWER, .from = b->vcc_mv, .to = b->clock_hz});
}

void fixture_receive_atr(fixture *b) {
  for (unsigned i = 0; i < FIXTURE_ATR_BYTES; i++) {
    const uint32_t cycles = i != 0 && b->by_datasheet
                                ? fixture_patience_cycles(b)
                                : LATEST_ATR_CYCLES + profile_extra_cycles(b->dut.profile);
    fixture_do(b, (tester_step){TESTER_RECEIVE, TESTER_ANY_BYTE, .to = cycles});
  }
}

void fixture_await_atr(fixture *b) {
  fixture_state *now = &b->now;
  const uint64_t last = LATEST_ATR_CYCLES + (uint64_t)fixture_patience_cycles(b) +
                        2ULL * profile_extra_cycles(b->dut.profile);
  uint64_t until = now->tester.cycle - now->tester.origin;
  while (now->card_characters < FIXTURE_ATR_BYTES && until < last && !now->failed) {
    until += SLACK_CYCLES / 4 + until / 8;
    fixture_do(b, (tester_step){TESTER_WAIT, .to = (uint32_t)until});
  }
  b->has_timed_out |= now->card_characters < FIXTURE_ATR_BYTES;
  until = now->card_characters == 0 ? until : now->card_start_cycle - now->tester.origin;
  fixture_do(b, (tester_step){TESTER_WAIT,
                              .to = (uint32_t)until + TURNAROUND_ETU * MS_DEFAULT_ETU_CYCLES});
}

void fixture_send(fixture *b, uint8_t byte, tester_flaws flaws) {
  fixture_do(b, (tester_step){TESTER_SEND, byte, b->now.gap_cycles, .flaws = flaws});
}

uint32_t fixture_patience_cycles(const fixture *b) {
  const uint32_t ours = SLACK_CYCLES + MOST_OPERATIONS * b->now.setup.duration_cycles +
                        profile_extra_cycles(b->dut.profile);
  const uint32_t learnt = 2 * (ours + b->longest_silence_cycles);
  return !b->by_datasheet                                      ? ours
         : b->has_timed_out && learnt < FIXTURE_WAITING_CYCLES ? learnt
                                                               : FIXTURE_WAITING_CYCLES;
}

uint8_t fixture_receive(fixture *b, int32_t byte) {
  fixture_do(b, (tester_step){TESTER_RECEIVE, byte, .to = fixture_patience_cycles(b)});
  return b->reading.byte;
}

void fixture_write_setup(FILE *out, const memo_eeprom *setup) {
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

void fixture_write_script(FILE *script, const fixture *b) {
  if (script != NULL) {
    fixture_write_setup(script, &b->now.setup);
    for (size_t i = 0; i < b->now.step_count; i++) {
      tester_write_step(script, &b->steps[i]);
    }
    fclose(script);
  }
}
