#include "memosim/bench/memo/inside/unseen.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/inside/issuer.h"
#include "memosim/bench/memo/memo_dut.h"

void unseen_open(memo_dut *dut) {
  rtl_card *rtl = &dut->pair.rtl;
  rtl->eeprom.words[0] = dut->survey->factory_words[0];
  dut->personalisations = 1;
  dut->unseen = (unseen_chip){ms_contacts_off(), .image_is_due = true};
  if (rtl->ops->save != NULL) {
    const void *state = rtl->ops->save(rtl->core, &dut->factory_size);
    dut->factory_state = memcpy(allocated(malloc(dut->factory_size)), state, dut->factory_size);
  }
}

// A build with coverage has no snapshots, and loses the used chip's counts.
static void take_new_chip(memo_dut *dut) {
  rtl_card *rtl = &dut->pair.rtl;
  engine_chip chip;
  error_text error;
  if (dut->factory_state != NULL) {
    rtl->ops->restore(rtl->core, dut->factory_state, dut->factory_size);
  } else if (engine_open_chip(&dut->options, &chip, &error)) {
    rtl->ops->destroy(rtl->core);
    rtl->core = chip.core;
  } else {
    exit(error_report(&error));
  }
  rtl->in = (rtl_inputs){0};
  rtl->clock_hz = 0;
  rtl->ops->set(rtl->core, &rtl->in, &rtl->out);
}

static void personalise(memo_dut *dut) {
  rtl_card *rtl = &dut->pair.rtl;
  unseen_chip *chip = &dut->unseen;
  const uint32_t *factory_words = dut->survey->factory_words;
  const uint64_t cycle = rtl->cycle;
  if (chip->is_used) {
    take_new_chip(dut);
  }
  issuer terminal;
  error_text why;
  issuer_begin(&terminal, rtl, rtl_card_as_card(rtl), &chip->contacts);
  if (memcmp(rtl->eeprom.words, factory_words, sizeof rtl->eeprom.words) != 0 &&
      !issuer_personalise(&terminal, dut->survey->rapid_works, factory_words, rtl->eeprom.words,
                          &why)) {
    snprintf(chip->refusal, sizeof chip->refusal, "%.150s", why.text);
  }
  rtl->cycle = cycle;
  chip->image_is_due = false;
  dut->personalisations++;
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  memo_dut *dut = self;
  unseen_chip *chip = &dut->unseen;
  if (chip->image_is_due && chip->contacts.vcc_mv == 0 && contacts->vcc_mv != 0) {
    personalise(dut);
  }
  chip->is_used |= contacts->vcc_mv != 0;
  chip->contacts = *contacts;
  rtl_card_as_card(&dut->pair.rtl).ops->set_contacts(&dut->pair.rtl, contacts);
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  memo_dut *dut = self;
  return dut->unseen.refusal[0] != '\0'
             ? 0
             : rtl_card_as_card(&dut->pair.rtl).ops->advance(&dut->pair.rtl, max_cycles);
}

static bool io_drive(const void *self) {
  return !((const memo_dut *)self)->pair.rtl.out.io_pull;
}

ms_card unseen_card(memo_dut *dut) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, dut};
}

uint64_t unseen_look(memo_dut *dut, uint64_t wanted, bool at_rest, uint32_t *words) {
  memo_dut_snapshot before = {0};
  memo_dut_save(dut, &before);
  stimulus_recorder *recorder = dut->pair.rtl.recorder;
  dut->pair.rtl.recorder = NULL;
  issuer terminal;
  issuer_begin(&terminal, &dut->pair.rtl, unseen_card(dut), &dut->unseen.contacts);
  const uint64_t got = at_rest || issuer_power(&terminal)
                           ? issuer_look(&terminal, wanted, dut->pair.rtl.eeprom.words, words)
                           : 0;
  memo_dut_restore(dut, &before);
  memo_dut_snapshot_free(&before);
  dut->pair.rtl.recorder = recorder;
  return got;
}
