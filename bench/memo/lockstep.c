#include "memosim/bench/memo/lockstep.h"

#include <inttypes.h>
#include <stdio.h>

#include "memosim/model/memo/link.h"

static void describe_place(const memo_link *link, lockstep_mismatch *mismatch) {
  const uint64_t cycle = mismatch->cycle;
  // The model may already have set the start of its next character.
  const bool start_is_ahead = link->start_cycle > cycle;
  const uint64_t start_cycle = start_is_ahead ? link->previous_start_cycle : link->start_cycle;
  const size_t size = sizeof mismatch->place;
  if (start_cycle == 0) {
    snprintf(mismatch->place, size, "no character since reset");
  } else {
    snprintf(mismatch->place, size,
             "%.2f etu (%" PRIu64 " cycles) into the character that began at cycle %" PRIu64,
             (double)(cycle - start_cycle) / memo_link_etu_cycles(link), cycle - start_cycle,
             start_cycle);
  }
  if (start_is_ahead) {
    string_append(mismatch->place, size, "; the model starts its next at cycle %" PRIu64,
                  link->start_cycle);
  }
}

static lockstep_mismatch *note(lockstep *pair, uint64_t cycle, const char *signal) {
  pair->mismatch =
      (lockstep_mismatch){.found = true, .cycle = cycle, .signal = signal, .on_eeprom = true};
  describe_place(&pair->model.link, &pair->mismatch);
  return &pair->mismatch;
}

static void note_io(lockstep *pair) {
  lockstep_mismatch *mismatch = note(pair, pair->rtl.cycle, "I/O");
  mismatch->on_eeprom = false;
  const bool rtl_pulls = pair->rtl.out.io_pull;
  snprintf(mismatch->model, sizeof mismatch->model, "%s", rtl_pulls ? "released" : "pulled low");
  snprintf(mismatch->rtl, sizeof mismatch->rtl, "%s", rtl_pulls ? "pulled low" : "released");
}

static bool same_op(const memo_eeprom_op *a, const memo_eeprom_op *b) {
  if (a == NULL || b == NULL) {
    return a == b;
  }
  return a->program == b->program && a->address == b->address && a->data == b->data;
}

static void describe_op(const memo_eeprom_op *op, char *text, size_t size) {
  if (op == NULL) {
    snprintf(text, size, "no request");
  } else if (op->program) {
    snprintf(text, size, "program word %02X with %08" PRIX32, op->address, op->data);
  } else {
    snprintf(text, size, "erase word %02X", op->address);
  }
}

// What one side shows after the last edge.
typedef struct outputs {
  bool pulls_low;
  const memo_eeprom_op *started_op;  // NULL for none
} outputs;

static void compare(lockstep *pair, outputs model, outputs rtl) {
  if (pair->rtl.stop != NULL) {  // the design's own words say more than a mismatch
    return;
  }
  if (!same_op(model.started_op, rtl.started_op)) {
    lockstep_mismatch *mismatch = note(pair, pair->rtl.cycle - 1, "EEPROM");
    describe_op(model.started_op, mismatch->model, sizeof mismatch->model);
    describe_op(rtl.started_op, mismatch->rtl, sizeof mismatch->rtl);
  } else if (model.pulls_low != rtl.pulls_low) {
    note_io(pair);
  } else if (pair->rtl.port_violation != NULL) {
    lockstep_mismatch *mismatch = note(pair, pair->rtl.cycle, "EEPROM port");
    snprintf(mismatch->model, sizeof mismatch->model, "keeps to the port's rules");
    snprintf(mismatch->rtl, sizeof mismatch->rtl, "%s", pair->rtl.port_violation);
  }
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  lockstep *pair = self;
  if (pair->mismatch.found || pair->rtl.stop != NULL) {
    return;
  }
  memo_card(&pair->model).ops->set_contacts(&pair->model, contacts);
  rtl_card_as_card(&pair->rtl).ops->set_contacts(&pair->rtl, contacts);
  if (pair->model.link.pulls_low != pair->rtl.out.io_pull) {
    note_io(pair);
  }
}

static const memo_eeprom_op *op_after(const memo_eeprom *eeprom, uint64_t op_count) {
  return eeprom->op_count != op_count ? &eeprom->op : NULL;
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  lockstep *pair = self;
  if (pair->mismatch.found || pair->rtl.stop != NULL) {
    return 0;
  }
  memo_chip *model = &pair->model;
  rtl_card *rtl = &pair->rtl;
  const outputs unchanged = {model->link.pulls_low, NULL};
  const uint64_t op_count = model->eeprom.op_count;
  const uint64_t model_cycles = memo_card(model).ops->advance(model, max_cycles);
  const uint64_t cycles = rtl_card_as_card(rtl).ops->advance(rtl, model_cycles);
  const outputs at_end = {model->link.pulls_low, op_after(&model->eeprom, op_count)};
  compare(pair, cycles == model_cycles ? at_end : unchanged,
          (outputs){rtl->out.io_pull, op_after(&rtl->eeprom, op_count)});
  return cycles;
}

static bool io_drive(const void *self) {
  return !((const lockstep *)self)->rtl.out.io_pull;
}

ms_card lockstep_as_card(lockstep *pair) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, pair};
}
