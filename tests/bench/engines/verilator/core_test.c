// One build of odd_chip/, at its pins: its stops, data files, back door, cells and VHDL.
#include <stdlib.h>

#include "memosim/bench/engines/verilator/rtl_source.h"
#include "memosim/bench/engines/verilator/rtl_stop.h"
#include "memosim/tests/support/check.h"

enum { SHOW_CELLS = 1 << 28, SHOW_VHDL = 2 << 28, FAULT_SHIFT = 24, CYCLES_TO_FAULT = 10 };

static const rtl_core_ops *ops;
static rtl_outputs out;

static uint32_t answer(void *core, uint32_t input) {
  ops->set(core, &(rtl_inputs){.vcc_ok = true, .rst_n = true, .ee_rdata = input}, &out);
  return out.ee_wdata;
}

static void each_stop_has_its_cycle_and_place(void) {
  static const struct {
    uint32_t fault;
    rtl_stop_kind kind;
    uint64_t cycles;
    const char *words;
  } CASES[] = {{1, RTL_STOP_ASSERTION, CYCLES_TO_FAULT, "fails at memo_chip.sv:28: memo_chip.held"},
               {2, RTL_STOP_ERROR, CYCLES_TO_FAULT, "at memo_chip.sv:30: memo_chip: count is 9"},
               {3, RTL_STOP_FINISH, CYCLES_TO_FAULT, "calls $finish at memo_chip.sv:31"},
               {4, RTL_STOP_UNSETTLED, CYCLES_TO_FAULT, "does not settle"},
               {5, RTL_STOP_ASSERTION, 1, "fails at memo_chip.sv:23"},
               {6, RTL_STOP_ERROR, CYCLES_TO_FAULT, "at memo_chip.sv:32: memo_chip: fatal"},
               {8, RTL_STOP_ASSERTION, CYCLES_TO_FAULT, "fails at arithmetic.vhd:24"}};
  void *core = ops->create(0, 0);
  answer(core, 0);
  size_t size = 0;
  const void *state = ops->save(core, &size);
  for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
    ops->restore(core, state, size);
    CHECK(ops->stopped(core) == NULL);
    answer(core, CASES[i].fault << FAULT_SHIFT);
    CHECK_EQ(ops->run(core, 100, &out), CASES[i].cycles);
    const rtl_stop *stop = ops->stopped(core);
    char words[1000] = "";
    if (stop != NULL) {
      CHECK_EQ(stop->kind, CASES[i].kind);
      rtl_stop_describe(stop, words, sizeof words);
    }
    CHECK_CONTAINS(words, CASES[i].words);
    CHECK_EQ(ops->run(core, 100, &out), 0);
  }
  ops->destroy(core);
}

static void a_snapshot_holds_whether_assertions_count(void) {
  void *source = ops->create(0, 0);
  void *copy = ops->create(0, 0);
  answer(source, 1 << FAULT_SHIFT);
  size_t size = 0;
  const void *state = ops->save(source, &size);
  ops->restore(copy, state, size);
  CHECK_EQ(ops->run(copy, 100, &out), CYCLES_TO_FAULT);
  ops->destroy(copy);
  ops->destroy(source);
}

// Nor does a VHDL assertion that is only a note.
static void registers_before_their_reset_fail_no_check(void) {
  for (uint32_t seed = 0; seed < 20; seed++) {
    void *core = ops->create(seed, 0);
    answer(core, 7 << 16);
    CHECK_EQ(ops->run(core, 100, &out), 100);
    CHECK(ops->stopped(core) == NULL);
    ops->destroy(core);
  }
}

static void each_instance_loads_its_file_from_any_folder(void) {
  void *core = ops->create(0, 0);
  CHECK_EQ(answer(core, 0) >> 16, 0xA1B2);
  ops->destroy(core);
}

static void the_back_door_loads_and_watches_an_array(void) {
  void *core = ops->create(0, 0);
  rtl_array_shape shape = {0};
  CHECK(!ops->open_array(core, "absent.store", &shape));
  CHECK(ops->open_array(core, "store", &shape) && shape.length == 4 && shape.width_bits == 8);
  ops->write_array(core, (uint64_t[]){1, 0x142, 3, 4});
  CHECK_EQ(answer(core, 7 << FAULT_SHIFT | 1) >> 8 & 0xFF, 0x42);
  CHECK_EQ(ops->run(core, 100, &out), CYCLES_TO_FAULT);
  uint64_t elements[4];
  ops->read_array(core, elements);
  CHECK(elements[0] == 1 && elements[1] == 0x42 && elements[2] == 0x77 && elements[3] == 4);
  ops->destroy(core);
}

static void cells_do_what_their_tables_say(void) {
  void *core = ops->create(0, 0);
  bool flop = false, latch = false;
  for (uint32_t step = 0, in = 0; step < 300; step++) {
    in ^= 1U << (step * step / 7 + step / 3) % 4;
    const bool d = in & 1, clear = in & 2, set = in & 4, gate = in & 8;
    answer(core, SHOW_CELLS | in);
    if (step % 3 == 0) {
      ops->run(core, 1, &out);
      flop = d;
    }
    flop = !clear && (set || flop);
    latch = gate ? d : latch;
    CHECK_EQ(out.ee_wdata, (unsigned)(flop << 2 | latch << 1 | (set ? clear : d)));
  }
  ops->destroy(core);
}

static void vhdl_keeps_its_meaning(void) {
  static const int PAIRS[][2] = {{-100, 7}, {100, -7}, {-100, -7}, {100, 7}, {-14, 7}};
  void *core = ops->create(0, 0);
  for (size_t i = 0; i < sizeof PAIRS / sizeof *PAIRS; i++) {
    const int a = PAIRS[i][0], b = PAIRS[i][1];
    const int wanted[] = {(a - (a & 3)) / 4, a / b, (a % b + b) % b, a % b, abs(a),
                          a < b ? a : b,     a ^ b};
    for (uint32_t op = 0; op < sizeof wanted / sizeof *wanted; op++) {
      const uint32_t got =
          answer(core, SHOW_VHDL | op << 16 | (uint32_t)((b & 0xFF) << 8 | (a & 0xFF)));
      CHECK_EQ(got & 0xFF, (uint8_t)wanted[op]);
      CHECK_EQ(got >> 16, op == 0 ? 0x8001 : op == 1 ? 0x0304 : 0xFFFF);
    }
  }
  for (uint32_t level = 0; level < 2; level++) {
    CHECK_EQ(answer(core, SHOW_VHDL | 1U << 20 | level << 21) >> 8 & 1, level);
  }
  ops->destroy(core);
}

int main(int argc, char **argv) {
  const char *chip = argv[argc - 1];
  error_text error = {""};
  if (!rtl_source_expose_array(chip, "store", &error) ||
      (ops = rtl_source_load(chip, RTL_PLAIN, &error)) == NULL) {
    return error_report(&error);
  }
  RUN(each_stop_has_its_cycle_and_place);
  RUN(a_snapshot_holds_whether_assertions_count);
  RUN(registers_before_their_reset_fail_no_check);
  RUN(each_instance_loads_its_file_from_any_folder);
  RUN(the_back_door_loads_and_watches_an_array);
  RUN(cells_do_what_their_tables_say);
  RUN(vhdl_keeps_its_meaning);
  return check_verdict();
}
