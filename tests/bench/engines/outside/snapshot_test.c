// Snapshots of a simulator that has none. The arguments are memosim and troubled_tb.v.
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/engines/outside/history.h"
#include "memosim/tests/support/check.h"

// More than there are waiting copies.
enum { SNAPSHOTS = HISTORY_CHECKPOINTS + 6, SPACING_CYCLES = 30, ETU_CYCLES = 372 };
enum { START_BIT_CYCLE = 3 * ETU_CYCLES };

typedef struct snapshot {
  void *bytes;
  size_t size;
} snapshot;

static char **arguments;

static bool open_chip(engine_chip *chip, int may_fork, const char *plusargs) {
  char *command = formatted(
      "p=$(mktemp) && iverilog $('%s' hdl icarus) -Ptroubled_tb.FORK=%d -o $p '%s' && exec 5<$p && "
      "rm $p && exec vvp /dev/fd/5 %s",
      arguments[1], may_fork, arguments[2], plusargs);
  error_text error;
  const bool opened =
      CHECK(engine_open_chip(&(dut_options){.engine_command = command}, chip, &error));
  free(command);
  rtl_outputs out;
  if (opened) {
    chip->ops->set(chip->core, &(rtl_inputs){.vcc_ok = true, .rst_n = true, .io = true}, &out);
  }
  return opened;
}

static snapshot save(const engine_chip *chip) {
  snapshot taken = {0};
  const void *bytes = chip->ops->save(chip->core, &taken.size);
  taken.bytes = memcpy(allocated(malloc(taken.size)), bytes, taken.size);
  return taken;
}

static uint64_t cycles_to_start_bit(const engine_chip *chip, snapshot from) {
  rtl_outputs out;
  chip->ops->restore(chip->core, from.bytes, from.size);
  return chip->ops->run(chip->core, 4000, &out);
}

static void any_snapshot_comes_back(int may_fork) {
  engine_chip chip;
  if (!open_chip(&chip, may_fork, "")) {
    return;
  }
  snapshot taken[SNAPSHOTS];
  rtl_outputs out;
  for (unsigned i = 0; i < SNAPSHOTS; i++) {
    taken[i] = save(&chip);
    CHECK_EQ(chip.ops->run(chip.core, SPACING_CYCLES, &out), SPACING_CYCLES);
  }
  static const unsigned ORDER[] = {SNAPSHOTS - 1, 10, 10, 20, 1, 15};
  for (size_t i = 0; i < sizeof ORDER / sizeof *ORDER; i++) {
    CHECK_EQ(cycles_to_start_bit(&chip, taken[ORDER[i]]),
             START_BIT_CYCLE - ORDER[i] * SPACING_CYCLES);
  }
  // As a job would, without harm to its parent's simulator.
  const pid_t job = fork();
  if (job == 0) {
    _exit(cycles_to_start_bit(&chip, taken[2]) != START_BIT_CYCLE - 2 * SPACING_CYCLES);
  }
  int status = -1;
  waitpid(job, &status, 0);
  CHECK_EQ(status, 0);
  CHECK_EQ(chip.ops->run(chip.core, 4000, &out), ETU_CYCLES);
  chip.ops->destroy(chip.core);
  for (unsigned i = 0; i < SNAPSHOTS; i++) {
    free(taken[i].bytes);
  }
}

static void a_restore_revives_a_stopped_chip(int may_fork) {
  engine_chip chip;
  if (!open_chip(&chip, may_fork, "+error")) {
    return;
  }
  const snapshot start = save(&chip);
  for (unsigned round = 0; round < 2; round++) {
    uint64_t cycles = cycles_to_start_bit(&chip, start);
    rtl_outputs out;
    while (cycles < 6000 && chip.ops->stopped(chip.core) == NULL) {
      cycles += chip.ops->run(chip.core, 4000, &out);
    }
    CHECK_EQ(cycles, 5432);
    CHECK_EQ(chip.ops->run(chip.core, 1, &out), 0);
  }
  chip.ops->destroy(chip.core);
  free(start.bytes);
}

int main(int argc, char **argv) {
  arguments = argv;
  for (int may_fork = 0; argc == 3 && may_fork <= 1; may_fork++) {
    check_context("FORK=%d", may_fork);
    any_snapshot_comes_back(may_fork);
    a_restore_revives_a_stopped_chip(may_fork);
  }
  return check_verdict();
}
