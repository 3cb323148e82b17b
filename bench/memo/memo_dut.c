#include "memosim/bench/memo/memo_dut.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/verilator/rtl_stop.h"

static bool reach_eeprom(memo_dut *dut, bool is_inside, error_text *error) {
  rtl_card *rtl = &dut->pair.rtl;
  if (is_inside && !dut_is_judged_by_datasheet(&dut->options)) {
    return error_set(error,
                     "the chip's EEPROM is inside, so it cannot be held to our model or our "
                     "rulings: add --limits datasheet");
  }
  dut->survey = eeprom_survey_of(&dut->options, is_inside, rtl->eeprom.words, error);
  if (dut->survey == NULL) {
    return false;
  }
  dut->sight = dut->survey->sight;
  if (dut->sight == EEPROM_UNSEEN) {
    unseen_open(dut);
  } else if (dut->sight == EEPROM_BY_BACK_DOOR) {
    if (!back_door_open(&dut->door, rtl, dut->options.eeprom_array, error)) {
      return false;
    }
    dut->door.layout = dut->survey->layout;
    dut->door.write_cycles = dut->survey->write_cycles;
    back_door_load(&dut->door);
  } else if (dut->options.eeprom_array != NULL || dut->options.chip_image != NULL) {
    return error_set(error,
                     "%s is for a chip whose EEPROM is inside, and this one has the ee_ ports",
                     dut->options.eeprom_array != NULL ? "--eeprom-array" : "what the chip holds");
  }
  return true;
}

static bool open_rtl(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                     error_text *error) {
  engine_chip chip;
  if (!engine_open_chip(options, &chip, error)) {
    return false;
  }
  rtl_card_init(&dut->pair.rtl, chip.ops, chip.core, eeprom);
  const bool opened = reach_eeprom(dut, chip.eeprom_is_inside, error);
  if (!opened) {
    memo_dut_close(dut);
  }
  return opened;
}

bool memo_dut_open(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                   error_text *error) {
  *dut = (memo_dut){.sim = dut_chosen_sim(options), .options = *options};
  const memo_figures *figures = profile_load(options, error);
  if (figures == NULL) {
    return false;
  }
  dut->profile = profile_in_force(options);
  memo_init(&dut->pair.model, eeprom->words);
  memo_set_figures(&dut->pair.model, figures);
  dut->pair.model.eeprom = *eeprom;
  if (dut->sim != SIM_MODEL) {
    return open_rtl(dut, options, eeprom, error);
  }
  // Ignoring these would pass a design that never ran.
  if (dut_names_rtl(options)) {
    return error_set(error, "--sim model runs no RTL, so the --rtl options cannot apply");
  }
  return true;
}

void memo_dut_close(memo_dut *dut) {
  rtl_card *rtl = &dut->pair.rtl;
  if (rtl->core != NULL) {
    rtl->ops->destroy(rtl->core);
    rtl->core = NULL;
  }
  free(dut->factory_state);
  dut->factory_state = NULL;
}

ms_card memo_dut_card(memo_dut *dut) {
  if (dut->sight != EEPROM_ON_PORT) {
    return dut->sight == EEPROM_UNSEEN ? unseen_card(dut) : back_door_card(&dut->door);
  }
  if (dut->sim == SIM_BOTH) {
    return lockstep_as_card(&dut->pair);
  }
  return dut->sim == SIM_MODEL ? memo_card(&dut->pair.model) : rtl_card_as_card(&dut->pair.rtl);
}

const memo_eeprom *memo_dut_eeprom(const memo_dut *dut) {
  return dut->sim == SIM_RTL ? &dut->pair.rtl.eeprom : &dut->pair.model.eeprom;
}

void memo_dut_set_word(memo_dut *dut, unsigned address, uint32_t word) {
  MEMO_DUT_SET_EEPROM(dut, words[address], word);
  dut->unseen.image_is_due = true;
}

bool memo_dut_is_writing(memo_dut *dut) {
  if (dut->sight == EEPROM_BY_BACK_DOOR) {
    return back_door_is_writing(&dut->door);
  }
  return dut->sim == SIM_MODEL ? dut->pair.model.eeprom.busy : dut->pair.rtl.eeprom.busy;
}

uint64_t memo_dut_look(memo_dut *dut, uint64_t wanted, bool at_rest, uint32_t words[MEMO_WORDS]) {
  if (dut->sight == EEPROM_UNSEEN) {
    return unseen_look(dut, wanted, at_rest, words);
  }
  // After a mismatch only the RTL runs on.
  const memo_eeprom *eeprom =
      dut->sim == SIM_MODEL ? &dut->pair.model.eeprom : &dut->pair.rtl.eeprom;
  memcpy(words, eeprom->words, MEMO_WORDS * sizeof *words);
  return UINT64_MAX;
}

bool memo_dut_failed(const memo_dut *dut, finding *found) {
  const lockstep_mismatch *mismatch = &dut->pair.mismatch;
  const rtl_card *rtl = &dut->pair.rtl;
  if (mismatch->found) {
    finding_set(found, FINDING_MISMATCH, FINDING_RULING, mismatch->signal, mismatch->cycle, "%s",
                mismatch->place);
    finding_add_value(found, "model", "%s", mismatch->model);
    finding_add_value(found, "rtl", "%s", mismatch->rtl);
    found->on_eeprom = mismatch->on_eeprom;
  } else if (rtl->port_violation != NULL) {
    finding_set(found, FINDING_PORT, FINDING_BENCH, "eeprom-port", rtl->cycle, "%s",
                rtl->port_violation);
    found->on_eeprom = true;
  } else if (rtl->stop != NULL) {
    finding_set(found, FINDING_STOP, FINDING_DESIGN, "own-checks", rtl->cycle - 1, "%s", "");
    rtl_stop_describe(rtl->stop, found->detail, sizeof found->detail);
    finding_add_value(found, "file", "%s", basename(rtl->stop->file));
    finding_add_value(found, "line", "%u", (unsigned)rtl->stop->line);
  } else if (dut->unseen.refusal[0] != '\0') {
    finding_set(found, FINDING_OTHER, FINDING_DATASHEET, "personalisation", rtl->cycle,
                "the chip cannot be personalised before cycle %" PRIu64 ": in issuer mode, %s",
                rtl->cycle, dut->unseen.refusal);
  } else {
    return false;
  }
  return true;
}

void memo_dut_save(const memo_dut *dut, memo_dut_snapshot *snapshot) {
  const rtl_card *rtl = &dut->pair.rtl;
  snapshot->pair = dut->pair;
  snapshot->door = dut->door;
  snapshot->unseen = dut->unseen;
  snapshot->personalisations = dut->personalisations;
  if (rtl->core != NULL && rtl->ops->save == NULL) {
    exit(error_report(&(error_text){"this needs snapshots, which RTL built with COVERAGE lacks"}));
  }
  if (rtl->core != NULL) {
    const void *state = rtl->ops->save(rtl->core, &snapshot->rtl_size);
    snapshot->rtl_state = allocated(realloc(snapshot->rtl_state, snapshot->rtl_size));
    memcpy(snapshot->rtl_state, state, snapshot->rtl_size);
  }
}

void memo_dut_restore(memo_dut *dut, const memo_dut_snapshot *snapshot) {
  rtl_card *rtl = &dut->pair.rtl;
  void *core = rtl->core;
  stimulus_recorder *recorder = rtl->recorder;
  dut->pair = snapshot->pair;
  dut->door = snapshot->door;
  dut->door.rtl = rtl;
  dut->unseen = snapshot->unseen;
  dut->personalisations = snapshot->personalisations;
  rtl->core = core;
  rtl->recorder = recorder;
  if (core != NULL) {
    rtl->ops->restore(core, snapshot->rtl_state, snapshot->rtl_size);
  }
}

void memo_dut_snapshot_free(memo_dut_snapshot *snapshot) {
  free(snapshot->rtl_state);
  snapshot->rtl_state = NULL;
}
