// The limit for lockstep: the program's own Verilated build and loop, replaying recorded stimulus
// with no model, reader or monitor.
#include <inttypes.h>
#include <stdlib.h>
#include <time.h>

#include "memosim/bench/engines/stimulus.h"
#include "memosim/bench/engines/verilator/rtl_source.h"

// Returns how many rows the RTL agreed with.
static size_t replay(const rtl_core_ops *ops, void *core, const stimulus_row *rows, size_t count,
                     uint64_t *cycles) {
  for (size_t i = 0; i < count; i++) {
    rtl_outputs out;
    ops->set(core, &rows[i].in, &out);
    if (out.io_pull != rows[i].out.io_pull || out.ee_req != rows[i].out.ee_req ||
        (rows[i].cycles != 0 && ops->run(core, rows[i].cycles, &out) != rows[i].cycles)) {
      return i;
    }
    *cycles += rows[i].cycles;
  }
  return count;
}

int main(int argc, char **argv) {
  error_text error = {"usage: bare_replay STIMULUS"};
  size_t count = 0;
  stimulus_row *rows = argc == 2 ? stimulus_load(argv[1], &count, &error) : NULL;
  if (rows == NULL) {
    return error_report(&error);
  }
  const rtl_core_ops *ops = rtl_source_find(NULL, false, &error);
  void *core = ops->create(0, 0);
  uint64_t cycles = 0;
  const clock_t start = clock();
  const bool agreed = replay(ops, core, rows, count, &cycles) == count;
  printf("%s %" PRIu64 " cycles %.6f s\n", agreed ? "agreed" : "differs after", cycles,
         (double)(clock() - start) / CLOCKS_PER_SEC);
  ops->destroy(core);
  free(rows);
  return agreed ? EXIT_HELD : EXIT_VIOLATED;
}
