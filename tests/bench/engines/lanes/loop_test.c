// A chip in the closed loop does what Verilator's does, or says that it cannot be sure.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"
#include "memosim/bench/engines/lanes/cuts.h"
#include "memosim/bench/engines/lanes/engine.h"
#include "memosim/bench/engines/lanes/synthesis.h"
#include "memosim/bench/support/build_cache.h"
#include "memosim/model/iso7816/random.h"
#include "memosim/tests/support/check.h"

enum { RANDOM_RUNS = 40, STRETCHES = 60, TASKS = 2000 };

static const struct {
  uint8_t number;
  bool stops;  // Verilator's chip
  const char *name;
} HAZARDS[] = {{1, false, "a division by zero"},
               {2, false, "a word beyond an array"},
               {3, false, "a bit beyond a vector"},
               {4, false, "an x"},
               {5, true, "two items of a unique case"},
               {16, true, "no item of a unique case"},
               {6, true, "$error"},
               {7, true, "an assertion with an action"},
               {8, true, "a property"}};
enum { HAZARD_COUNT = sizeof HAZARDS / sizeof *HAZARDS };

static void hold(engine_chip chip, rtl_inputs in, uint64_t cycles) {
  rtl_outputs out;
  chip.ops->set(chip.core, &in, &out);
  while (cycles != 0 && chip.ops->stopped(chip.core) == NULL) {
    cycles -= chip.ops->run(chip.core, cycles, &out);
  }
}

static void play_at_random(engine_chip chip, uint64_t random) {
  for (unsigned i = 0; i < STRETCHES; i++) {
    const uint64_t bits = ms_random_next(&random);
    hold(chip,
         (rtl_inputs){bits % 16 != 0, (bits >> 4) % 8 != 0, (bits >> 8 & 1) != 0,
                      (bits >> 9 & 1) != 0, (uint32_t)(bits >> 40)},
         (bits >> 10) % 23);
  }
}

static void meet_hazard(engine_chip chip, const lanes_verdict *verdict, unsigned index) {
  hold(chip, (rtl_inputs){true, true, .ee_rdata = 1}, 20);
  const bool was_sure = chip.ops->stopped(chip.core) == NULL;
  hold(chip, (rtl_inputs){true, true, .ee_rdata = (uint32_t)HAZARDS[index].number << 24 | 1}, 2);
  const rtl_stop *stop = chip.ops->stopped(chip.core);
  check_context("%s", HAZARDS[index].name);
  CHECK(was_sure && stop != NULL);
  CHECK_EQ(verdict->doubted, !HAZARDS[index].stops);
  if (HAZARDS[index].stops && stop != NULL) {
    CHECK_CONTAINS(stop->file, "odd_chip.sv");
  }
}

// The count begins at edge 3, so edge 100 sets the stale register, and edge 101 clears it.
static void cut_at_every_cycle(engine_chip chip) {
  enum { FIRST_CYCLE = 50, CYCLES = 450 };
  const rtl_inputs running = {true, true, .io = true};
  size_t size = 0;
  uint64_t cycles = 0;
  hold(chip, running, FIRST_CYCLE);
  chip.ops->save(chip.core, &size);
  hold(chip, running, CYCLES);
  uint8_t *news = cuts_find_new_states(chip, 0, &cycles);
  check_context("cuts");
  CHECK_EQ(cycles, CYCLES);
  for (uint64_t cycle = FIRST_CYCLE; cycle <= FIRST_CYCLE + cycles; cycle++) {
    CHECK_EQ(news[cycle - FIRST_CYCLE], cycle == 100 || cycle == 101 ? CUTS_RST_IS_NEW : 0);
  }
  free(news);
}

static void sleep_and_count(void *count) {
  lanes_sleep(3, false);
  ++*(unsigned *)count;
}

static void spawn_many(void) {
  lanes_group group = {0};
  unsigned count = 0;
  for (unsigned i = 0; i < TASKS; i++) {
    lanes_spawn(&group, sleep_and_count, &count);
  }
  lanes_join(&group);
  check_context("tasks");
  CHECK_EQ(count, TASKS);
}

static bool work(void *context, lanes_verdict *verdict) {
  const unsigned number = (*(unsigned *)context)++;
  if (number > RANDOM_RUNS + HAZARD_COUNT) {
    return false;
  }
  const engine_chip chip = lane_chip_open();
  if (number < RANDOM_RUNS) {
    play_at_random(chip, number);
    lane_chip_confirm(chip.core);
    check_context("run %u: %s", number, verdict->how.text);
    CHECK(chip.ops->stopped(chip.core) == NULL);
  } else if (number < RANDOM_RUNS + HAZARD_COUNT) {
    meet_hazard(chip, verdict, number - RANDOM_RUNS);
  } else {
    cut_at_every_cycle(chip);
    spawn_many();
  }
  chip.ops->destroy(chip.core);
  return true;
}

static file_hash graph_with_rom(const char *folder, const char *contents) {
  char *source = formatted(
      "module memo_chip(input clk_i, vcc_ok_i, rst_ni, io_i, ee_busy_i, input [31:0] ee_rdata_i,\n"
      "  output io_pull_o, ee_read_o, ee_req_o, ee_program_o, output [5:0] ee_addr_o,\n"
      "  output [31:0] ee_wdata_o);\n"
      "  reg [7:0] rom[0:1];\n  initial $readmemh(\"%s/rom.hex\", rom);\n"
      "  assign {io_pull_o, ee_read_o, ee_req_o, ee_program_o, ee_addr_o} = 0;\n"
      "  assign ee_wdata_o = rom[ee_busy_i];\nendmodule\n",
      folder);
  error_text error = {""};
  rtl_elaboration design = {0};
  file_hash hash = {0};
  char *graph = build_cache_write(folder, "chip.v", source, strlen(source), &error) &&
                        build_cache_write(folder, "rom.hex", contents, strlen(contents), &error) &&
                        rtl_elaborate(folder, &design, &error)
                    ? synthesis_graph(&(synthesis){.design = &design}, &error)
                    : NULL;
  check_context("a ROM: %s", error.text);
  CHECK(graph != NULL && file_hash_of(graph, &hash, &error));
  rtl_elaboration_free(&design);
  free(graph);
  free(source);
  return hash;
}

static void edit_a_rom(void) {
  char folder[] = "/tmp/memosim-rom-XXXXXX";
  allocated(mkdtemp(folder));
  const file_hash before = graph_with_rom(folder, "3B\n02\n");
  CHECK(graph_with_rom(folder, "3B\n03\n").first != before.first);
  build_cache_remove(folder);
}

int main(int argc, char **argv) {
  lanes_engine engine;
  const dut_options odd = {.rtl_module = argv[argc - 1], .engine = ENGINE_LANES};
  if (!engine_open(&engine, (engine_wish){.dut = &odd})) {
    return EXIT_FAILURE;
  }
  CHECK(!engine.code.cuts_clear_all);
  unsigned begun = 0;
  lanes_run(&(lanes_plan){&engine.code, work, &begun, .reference = &odd});
  CHECK(begun > RANDOM_RUNS + HAZARD_COUNT);
  engine_close(&engine);

  CHECK(engine_open(&engine, (engine_wish){.dut = &(dut_options){.engine = ENGINE_LANES}}));
  CHECK(engine.code.cuts_clear_all);
  engine_close(&engine);

  edit_a_rom();
  return check_verdict();
}
