#include "memosim/bench/engines/lanes/engine.h"

#include <stdlib.h>

#include "memosim/bench/design/builtin_design.h"
#include "memosim/bench/engines/lanes/synthesis.h"
#include "memosim/bench/engines/verilator/rtl_source.h"

// In cycles of Verilator: what the lanes take for one long life, and for their first build.
enum { LEAST_RUN_CYCLES = 12000000, BUILD_CYCLES = 150000000 };

// NULL if the lanes can do what the options ask.
static const char *obstacle_in(const dut_options *dut) {
  if (dut_chosen_sim(dut) != SIM_BOTH) {
    return "here the reader must follow the chip, and the lanes run only in lockstep";
  }
  if (dut->rtl_module != NULL && !rtl_source_has_design(dut->rtl_module)) {
    return "the lanes need the RTL's source, and --rtl names a built module";
  }
  if (dut->rtl_variant != 0 || dut->rtl_random_seed != 0) {
    return "the lanes take neither --rtl-variant nor --rtl-random-init";
  }
  return NULL;
}

static bool build(lanes_engine *engine, const rtl_elaboration *design, bool counts_toggles,
                  error_text *error) {
  char *netlist = synthesis_netlist(design, counts_toggles, error);
  const bool built = netlist != NULL &&
                     (!counts_toggles || toggle_points_find(design, &engine->toggles, error)) &&
                     lanes_compile(netlist, &engine->toggles, &engine->code, error);
  free(netlist);
  return built;
}

bool engine_give_way(const char *why) {
  fprintf(stderr, "memosim: using Verilator: %s\n", why);
  return false;
}

bool engine_open(lanes_engine *engine, engine_wish wish) {
  *engine = (lanes_engine){0};
  const bool insists = wish.dut->engine == ENGINE_LANES;
  if (wish.dut->engine == ENGINE_VERILATOR || engine_is_outside(wish.dut) ||
      (!insists && wish.cycles < LEAST_RUN_CYCLES)) {
    return false;
  }
  if (dut_chosen_sim(wish.dut) == SIM_MODEL) {
    fputs(insists ? "memosim: --sim model runs no RTL, and so no lanes\n" : "", stderr);
    return false;
  }
  const char *obstacle = obstacle_in(wish.dut);
  if (obstacle != NULL) {
    return engine_give_way(obstacle);
  }
  error_text error;
  const char *path =
      wish.dut->rtl_module != NULL ? wish.dut->rtl_module : builtin_design_path(&error);
  const rtl_elaboration *design = path != NULL ? rtl_source_design(path, &error) : NULL;
  if (design == NULL) {
    return engine_give_way(error.text);
  }
  if (design->harness.eeprom_inside) {
    return engine_give_way("the lanes need the EEPROM on its port");
  }
  if (!synthesis_is_cached(design, wish.counts_toggles)) {
    if (!insists && wish.cycles < BUILD_CYCLES) {
      return false;
    }
    fputs("memosim: building the lanes for this RTL, once\n", stderr);
  }
  if (!build(engine, design, wish.counts_toggles, &error)) {
    engine_close(engine);
    return engine_give_way(error.text);
  }
  return true;
}

void engine_close(lanes_engine *engine) {
  toggle_points_free(&engine->toggles);
}
