#include "memosim/bench/memo/memo_dut.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/verilator/rtl_stop.h"

static bool open_rtl(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                     error_text *error) {
  engine_chip chip;
  if (!engine_open_chip(options, &chip, error)) {
    return false;
  }
  rtl_card_init(&dut->pair.rtl, chip.ops, chip.core, eeprom);
  return true;
}

bool memo_dut_open(memo_dut *dut, const dut_options *options, const memo_eeprom *eeprom,
                   error_text *error) {
  *dut = (memo_dut){.sim = dut_chosen_sim(options)};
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
}

ms_card memo_dut_card(memo_dut *dut) {
  if (dut->sim == SIM_BOTH) {
    return lockstep_as_card(&dut->pair);
  }
  return dut->sim == SIM_MODEL ? memo_card(&dut->pair.model) : rtl_card_as_card(&dut->pair.rtl);
}

const memo_eeprom *memo_dut_eeprom(const memo_dut *dut) {
  return dut->sim == SIM_RTL ? &dut->pair.rtl.eeprom : &dut->pair.model.eeprom;
}

bool memo_dut_failed(const memo_dut *dut, error_text *why) {
  const lockstep_mismatch *mismatch = &dut->pair.mismatch;
  const rtl_card *rtl = &dut->pair.rtl;
  if (mismatch->found) {
    error_set(why, "mismatch on %s at cycle %" PRIu64 ", %s: model: %s; RTL: %s", mismatch->signal,
              mismatch->cycle, mismatch->place, mismatch->model, mismatch->rtl);
  } else if (rtl->port_violation != NULL) {
    error_set(why, "the RTL violates the EEPROM port at cycle %" PRIu64 ": %s", rtl->cycle,
              rtl->port_violation);
  } else if (rtl->stop != NULL) {
    char text[sizeof why->text - 40];
    rtl_stop_describe(rtl->stop, text, sizeof text);
    error_set(why, "at cycle %" PRIu64 " %s", rtl->cycle - 1, text);
  }
  return mismatch->found || rtl->port_violation != NULL || rtl->stop != NULL;
}

void memo_dut_save(const memo_dut *dut, memo_dut_snapshot *snapshot) {
  const rtl_card *rtl = &dut->pair.rtl;
  snapshot->pair = dut->pair;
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
