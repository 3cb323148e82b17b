// The usual way to a waveform: Verilator's own --trace-fst, dumping at each edge of the clock, on
// recorded stimulus.
#include <verilated_fst_c.h>

#include <cinttypes>
#include <cstdlib>
#include <ctime>

#include "Vtraced.h"
extern "C" {
#include "memosim/bench/engines/stimulus.h"
}

namespace {

constexpr uint64_t HALF_PERIOD_NS = 136;

// False if the RTL's outputs are not those recorded.
bool replay(Vtraced &chip, VerilatedFstC &waves, const stimulus_row &row, uint64_t &cycles) {
  chip.vcc_ok_i = row.in.vcc_ok;
  chip.rst_ni = row.in.rst_n;
  chip.io_i = row.in.io;
  chip.ee_busy_i = row.in.ee_busy;
  chip.ee_rdata_i = row.in.ee_rdata;
  chip.eval();
  const bool agreed = chip.io_pull_o == row.out.io_pull && chip.ee_req_o == row.out.ee_req;
  for (const uint64_t end = cycles + row.cycles; cycles < end; cycles++) {
    waves.dump(2 * cycles * HALF_PERIOD_NS);
    chip.clk_i = 1;
    chip.eval();
    waves.dump((2 * cycles + 1) * HALF_PERIOD_NS);
    chip.clk_i = 0;
    chip.eval();
  }
  return agreed;
}

}  // namespace

int main(int argc, char **argv) {
  error_text error = {"usage: traced_replay STIMULUS FST"};
  size_t count = 0;
  stimulus_row *rows = argc == 3 ? stimulus_load(argv[1], &count, &error) : nullptr;
  if (rows == nullptr) {
    return error_report(&error);
  }
  VerilatedContext context;
  context.threads(1);
  context.traceEverOn(true);
  Vtraced chip(&context);
  VerilatedFstC waves;
  chip.trace(&waves, 99);
  waves.open(argv[2]);
  chip.rst_ni = chip.vcc_ok_i = 1;  // so that the first row gives the reset its edge
  chip.eval();
  uint64_t cycles = 0;
  bool agreed = true;
  const std::clock_t start = std::clock();
  for (size_t i = 0; i < count && agreed; i++) {
    agreed = replay(chip, waves, rows[i], cycles);
  }
  waves.close();
  std::printf("%s %" PRIu64 " cycles %.6f s\n", agreed ? "agreed" : "differs after", cycles,
              static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
  std::free(rows);
  return agreed ? EXIT_HELD : EXIT_VIOLATED;
}
