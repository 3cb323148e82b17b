// The usual SystemC bench, for the benchmarks to compare with: the RTL as `verilator --sc` makes
// it, under an sc_clock, with a clocked process that replays recorded stimulus and checks the
// outputs.
//
//   systemc_baseline STIMULUS      (from `memosim run --stimulus`)
#include <Vbaseline.h>

#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <systemc>
#include <vector>

extern "C" {
#include "memosim/bench/engines/stimulus.h"
}

namespace {

using sc_core::sc_signal;
using Row = stimulus_row;

class Bench : public sc_core::sc_module {
 public:
  Bench(const sc_core::sc_module_name &name, const std::vector<Row> &rows)
      : sc_module(name), rows_(rows) {
    chip_.clk_i(clk_);
    chip_.vcc_ok_i(vcc_ok_);
    chip_.rst_ni(rst_n_);
    chip_.io_i(io_);
    chip_.ee_busy_i(ee_busy_);
    chip_.ee_rdata_i(ee_rdata_);
    chip_.io_pull_o(io_pull_);
    chip_.ee_read_o(ee_read_);
    chip_.ee_req_o(ee_req_);
    chip_.ee_program_o(ee_program_);
    chip_.ee_addr_o(ee_addr_);
    chip_.ee_wdata_o(ee_wdata_);
    SC_HAS_PROCESS(Bench);
    SC_METHOD(check_and_drive);
    sensitive << clk_.posedge_event();
    dont_initialize();
  }

  uint64_t cycles = 0;
  bool agreed = true;

 private:
  bool outputs_are(const rtl_outputs &row) const {
    return io_pull_ == row.io_pull && ee_read_ == row.ee_read && ee_req_ == row.ee_req &&
           (!(row.ee_read || row.ee_req) || ee_addr_ == row.ee_addr) &&
           (!row.ee_req || ee_program_ == row.ee_program) &&
           (!row.ee_program || ee_wdata_ == row.ee_wdata);
  }

  // At each edge: check the cycle that ends, and drive the next. A reset gets a cycle of its own.
  void check_and_drive() {
    if (row_ != nullptr && row_->cycles != 0) {
      cycles++;
      agreed = outputs_are(row_->out);
    }
    if (row_ != nullptr && ++cycles_in_row_ < row_->cycles && agreed) {
      return;
    }
    if (!agreed || next_row_ == rows_.size()) {
      sc_core::sc_pause();
      return;
    }
    row_ = &rows_[next_row_++];
    cycles_in_row_ = 0;
    vcc_ok_ = row_->in.vcc_ok;
    rst_n_ = row_->in.rst_n;
    io_ = row_->in.io;
    ee_busy_ = row_->in.ee_busy;
    ee_rdata_ = row_->in.ee_rdata;
  }

  const std::vector<Row> &rows_;
  const Row *row_ = nullptr;
  size_t next_row_ = 0;
  uint64_t cycles_in_row_ = 0;
  sc_core::sc_clock clk_{"clk", 272, sc_core::SC_NS};
  sc_signal<bool> vcc_ok_, rst_n_, io_, ee_busy_, io_pull_, ee_read_, ee_req_, ee_program_;
  sc_signal<uint32_t> ee_rdata_, ee_addr_, ee_wdata_;
  Vbaseline chip_{"chip"};
};

}  // namespace

int sc_main(int argc, char **argv) {
  error_text error = {"usage: systemc_baseline STIMULUS"};
  size_t count = 0;
  Row *loaded = argc == 2 ? stimulus_load(argv[1], &count, &error) : nullptr;
  if (loaded == nullptr) {
    return error_report(&error);
  }
  const std::vector<Row> rows(loaded, loaded + count);
  std::free(loaded);
  Bench bench("bench", rows);
  const std::clock_t start = std::clock();
  sc_core::sc_start();
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  std::printf("%s %" PRIu64 " cycles %.6f s\n", bench.agreed ? "agreed" : "differs after",
              bench.cycles, seconds);
  return bench.agreed ? EXIT_HELD : EXIT_VIOLATED;
}
