#include "memosim/bench/engines/lanes/engine.h"

#include <stdlib.h>

#include "memosim/bench/design/builtin_design.h"
#include "memosim/bench/engines/lanes/synthesis.h"
#include "memosim/bench/engines/verilator/rtl_source.h"

// In cycles of Verilator: what the lanes take for one long life, and for their first build.
enum { LEAST_RUN_CYCLES = 12000000, BUILD_CYCLES = 150000000 };

// NULL if the lanes can do what the options ask.
static const char *obstacle_in(const dut_options *dut) {
  if (dut->rtl_module != NULL && !rtl_source_has_design(dut->rtl_module)) {
    return "the lanes need the RTL's source, and --rtl names a built module";
  }
  if (dut->rtl_variant != 0 || dut->rtl_random_seed != 0) {
    return "the lanes take neither --rtl-variant nor --rtl-random-init";
  }
  return NULL;
}

static bool build(lanes_engine *engine, const synthesis *of, error_text *error) {
  char *netlist = synthesis_netlist(of, error);
  lanes_order order = {netlist, !engine->plays_tapes, &engine->toggles, of->array};
  bool built = netlist != NULL &&
               (!of->keeps_signals || toggle_points_find(of->design, &engine->toggles, error)) &&
               lanes_compile(&order, &engine->code, error);
  if (built && engine->plays_tapes && engine->code.outputs_follow_io) {  // between two steps
    engine->plays_tapes = false;
    order.closes_loop = true;
    lanes_code_free(&engine->code);
    built = lanes_compile(&order, &engine->code, error);
  }
  engine->code.eeprom_is_inside = of->design->harness.eeprom_inside;
  free(netlist);
  return built;
}

char *engine_array_name(const dut_options *dut, bool in_harness) {
  return dut->eeprom_array == NULL
             ? NULL
             : formatted("%s%s", in_harness ? RTL_HARNESS_INSTANCE "." : "", dut->eeprom_array);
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
  const bool is_inside = design->harness.eeprom_inside;
  char *array = engine_array_name(wish.dut, is_inside);
  const synthesis of = {design, .array = array, wish.counts_toggles};
  const bool is_cached = synthesis_is_cached(&of);
  bool ready = is_cached || insists || wish.cycles >= BUILD_CYCLES;
  fputs(ready && !is_cached ? "memosim: building the lanes for this RTL, once\n" : "", stderr);
  engine->plays_tapes = wish.has_tapes && dut_chosen_sim(wish.dut) == SIM_BOTH && !is_inside;
  if (ready && !build(engine, &of, &error)) {
    engine_close(engine);
    ready = engine_give_way(error.text);
  }
  free(array);
  return ready;
}

void engine_close(lanes_engine *engine) {
  toggle_points_free(&engine->toggles);
  lanes_code_free(&engine->code);
}

typedef struct shift {
  jobs_queue *queue;
  engine_item *work;
  void *context;
  uint64_t room;  // for more items, which leaves the other jobs their shares
  bool stopped;
} shift;

typedef struct attempt {
  const shift *shift;
  uint64_t item;
  const lanes_verdict *given_up;
  char *result;
  size_t size;
} attempt;

static void attempt_item(void *argument) {
  attempt *a = argument;
  free(a->result);
  FILE *out = allocated(open_memstream(&a->result, &a->size));
  a->shift->work(a->shift->context, a->item, out, a->given_up);
  allocated(fclose(out) == 0 ? a->result : NULL);
}

static bool do_item(void *context, lanes_verdict *verdict) {
  shift *s = context;
  attempt a = {.shift = s};
  if (s->stopped || s->room == 0 || !jobs_claim(s->queue, &a.item)) {
    return false;
  }
  s->room--;
  attempt_item(&a);
  if (verdict->given_up) {
    a.given_up = verdict;
    lanes_step_outside(attempt_item, &a);
  }
  s->stopped = !jobs_deliver(s->queue, a.item, a.result, a.size);
  free(a.result);
  s->room++;
  return true;
}

void engine_work(lanes_plan plan, jobs_queue *queue, engine_item *work) {
  shift s = {queue, work, plan.context, .room = jobs_share(queue)};
  plan.work = do_item;
  plan.context = &s;
  lanes_run(&plan);
}

finding engine_disagreement(const error_text *how) {
  finding found;
  finding_set(&found, FINDING_OTHER, FINDING_BENCH, "engines", 0,
              "the engines disagree: %.700s. Yosys reads the RTL otherwise than Verilator, or the "
              "lanes are at fault; --engine verilator runs the reference alone",
              how->text);
  found.side = SIDE_BENCH;
  return found;
}
