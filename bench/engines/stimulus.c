#include "memosim/bench/engines/stimulus.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/text.h"

static const char HEADER[] = "memosim-stimulus 1";

void stimulus_begin(stimulus_recorder *recorder, FILE *out) {
  *recorder = (stimulus_recorder){.out = out};
  fprintf(out, "%s\n", HEADER);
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

static bool parse_row(const char *line, stimulus_row *row) {
  enum { FIELDS = 12 };
  uint64_t f[FIELDS];
  for (size_t i = 0; i < FIELDS; i++) {
    char *end = NULL;
    f[i] = strtoull(line, &end, i == 0 ? 10 : 16);
    if (end == line) {
      return false;
    }
    line = end;
  }
  *row = (stimulus_row){f[0],
                        {f[1], f[2], f[3], f[4], (uint32_t)f[5]},
                        {f[6], f[7], f[8], f[9], (uint8_t)f[10], (uint32_t)f[11]}};
  return *line == '\0';
}

stimulus_row *stimulus_load(const char *path, size_t *count, error_text *error) {
  text_file file;
  if (!text_load(&file, path, error)) {
    return NULL;
  }
  const size_t shortest_row_bytes = 24;
  stimulus_row *rows = allocated(calloc(strlen(file.utf8) / shortest_row_bytes + 1, sizeof *rows));
  const char *line = text_next_line(&file, NULL);
  bool valid = line != NULL && strcmp(line, HEADER) == 0;
  for (*count = 0; valid && (line = text_next_line(&file, NULL)) != NULL; *count += valid) {
    valid = strlen(line) >= shortest_row_bytes && parse_row(line, &rows[*count]);
  }
  if (!valid) {
    error_set(error, "not a line that --stimulus writes");
    error_locate(error, file.name, file.line);
    free(rows);
  }
  text_free(&file);
  return valid ? rows : NULL;
}
