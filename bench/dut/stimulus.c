#include "memosim/bench/dut/stimulus.h"

#include <inttypes.h>

void stimulus_begin(stimulus_recorder *recorder, FILE *out) {
  *recorder = (stimulus_recorder){.out = out};
  fputs("memosim-stimulus 1\n", out);
}

static bool same_pins(const stimulus_row *a, const stimulus_row *b) {
  return a->in.vcc_ok == b->in.vcc_ok && a->in.rst_n == b->in.rst_n && a->in.io == b->in.io &&
         a->in.ee_busy == b->in.ee_busy && a->in.ee_rdata == b->in.ee_rdata &&
         a->out.io_pull == b->out.io_pull && a->out.ee_read == b->out.ee_read &&
         a->out.ee_req == b->out.ee_req && a->out.ee_program == b->out.ee_program &&
         a->out.ee_addr == b->out.ee_addr && a->out.ee_wdata == b->out.ee_wdata;
}

void stimulus_add(stimulus_recorder *recorder, stimulus_row row) {
  row.out.ee_program &= row.out.ee_req;
  row.out.ee_addr = row.out.ee_req || row.out.ee_read ? row.out.ee_addr : 0;
  row.out.ee_wdata = row.out.ee_program ? row.out.ee_wdata : 0;
  if (recorder->has_row && same_pins(&recorder->row, &row)) {
    recorder->row.cycles += row.cycles;
    return;
  }
  stimulus_end(recorder);
  recorder->row = row;
  recorder->has_row = true;
}

void stimulus_end(stimulus_recorder *recorder) {
  const stimulus_row *row = &recorder->row;
  if (recorder->has_row) {
    fprintf(recorder->out, "%" PRIu64 " %d %d %d %d %08" PRIX32 " %d %d %d %d %02X %08" PRIX32 "\n",
            row->cycles, row->in.vcc_ok, row->in.rst_n, row->in.io, row->in.ee_busy,
            row->in.ee_rdata, row->out.io_pull, row->out.ee_read, row->out.ee_req,
            row->out.ee_program, row->out.ee_addr, row->out.ee_wdata);
  }
  recorder->has_row = false;
}
