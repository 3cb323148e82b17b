#include "memosim/bench/memo/tear/reproducer.h"

#include <inttypes.h>

enum { MOST_OPERATIONS = 16, REST_CYCLES = 64 };

const char *const CONTACT_NAMES[CONTACTS] = {"Vcc", "RST"};

void reproducer_describe(const reproducer *r, char *text, size_t size) {
  snprintf(text, size, "%s", r->scenario->name);
  for (unsigned i = 0; i < r->cut_count; i++) {
    string_append(text, size, "%s %s cut at cycle %" PRIu64 "%s with torn mask %08" PRIX32,
                  i == 0 ? "," : " and", CONTACT_NAMES[r->contact], r->cuts[i].cycle,
                  i == 0 ? "" : " of the restore", r->cuts[i].torn_mask);
  }
}

uint32_t reproducer_recovery_cycles(const reproducer *r) {
  return r->atr_cycles + profile_extra_cycles(r->profile) +
         (r->by_datasheet ? 2U : 1U) * MOST_OPERATIONS * (r->setup.duration_cycles + REST_CYCLES);
}

unsigned reproducer_prompts(const scenario *s, fixture_command reads[2]) {
  const unsigned purses[] = {s->address, scenario_other_purse(s)};
  for (unsigned i = 0; i < 2; i++) {
    reads[i] = (fixture_command){DATASHEET_READ, (uint8_t)(purses[i] + PURSE_A1), 0, DATASHEET_OK};
  }
  return purses[1] != 0 ? 2 : 1;
}

static void write_hold(FILE *out, bool level, uint64_t cycles) {
  if (cycles != 0) {
    fprintf(out, "io %d %" PRIu64 "\n", level, cycles);
  }
}

// The reader's side of I/O from `first` up to `end`, where the line is idle at `first`.
static void write_levels(FILE *out, const edge_list *edges, uint64_t first, uint64_t end) {
  bool level = true;
  for (unsigned i = 0; i < edges->count && edges->cycles[i] < end; i++) {
    if (edges->cycles[i] >= first) {
      write_hold(out, level, edges->cycles[i] - first);
      first = edges->cycles[i];
      level = !level;
    }
  }
  write_hold(out, level, end - first);
}

// `cut N rst` would have the reader take Vcc away too, which hides what RST alone fails to clear.
static void write_warm_reset(FILE *out) {
  fprintf(out, "rst 0\nio 1 %d\nrst 1\n", TESTER_RESET_CYCLES);
}

static void write_cut(FILE *out, const reproducer *r) {
  if (r->contact == CONTACT_VCC) {
    fputs("vcc 0\npower off\nvcc 5000\n", out);
  } else {
    write_warm_reset(out);
  }
}

// Timed from SW1, so that the cut follows the acknowledgement on a mended chip too.
static void write_until_status(FILE *out, const reproducer *r, fixture_command command,
                               uint64_t cycles) {
  const uint32_t patience = reproducer_recovery_cycles(r);
  for (unsigned i = 0; i < FIXTURE_HEADER_BYTES + DATASHEET_WORD_BYTES; i++) {
    uint32_t gap = i == 0 ? RECORDING_PAUSE_CYCLES : RECORDING_CHARACTER_CYCLES;
    if (i == FIXTURE_HEADER_BYTES) {
      tester_write_step(out, &(tester_step){TESTER_RECEIVE, command.ins, .to = patience});
      gap += RECORDING_PAUSE_CYCLES;
    }
    tester_write_step(out,
                      &(tester_step){TESTER_SEND, fixture_command_byte(command, i), .from = gap});
  }
  tester_write_step(out, &(tester_step){TESTER_START, .to = patience});
  tester_write_step(out, &(tester_step){TESTER_WAIT, .to = (uint32_t)cycles});
}

static void write_first_cut(FILE *out, const reproducer *r) {
  const recording *taken = r->recording;
  const uint64_t cycle = r->cuts[0].cycle;
  const fixture_command *commands = r->scenario->commands;
  unsigned n = 0;
  for (; n < taken->command_count && taken->commands[n].end <= cycle; n++) {
    fixture_write_command(out, commands[n]);
  }
  if (n == taken->command_count || cycle < taken->commands[n].first) {
    write_hold(out, true, cycle - taken->commands[n - 1].end);
  } else if (cycle <= taken->commands[n].status && r->contact == CONTACT_VCC) {
    fprintf(out, "cut %" PRIu64 "\n", cycle - taken->commands[n].first);
    fixture_write_command(out, commands[n]);
    return;
  } else {
    fputs("# As far as the cut: ", out);
    fixture_write_command(out, commands[n]);
    if (cycle > taken->commands[n].status && !r->by_datasheet) {
      write_until_status(out, r, commands[n], cycle - taken->commands[n].status);
    } else {
      write_hold(out, true, RECORDING_PAUSE_CYCLES);
      write_levels(out, &taken->reader, taken->commands[n].first, cycle);
    }
  }
  write_cut(out, r);
}

static void write_second_cut(FILE *out, const reproducer *r) {
  fprintf(out, "torn mask %08" PRIX32 "\n", r->cuts[1].torn_mask);
  const edge_list *reads = &r->restore->reader;
  if (reads->count != 0 && reads->cycles[0] < r->cuts[1].cycle) {
    fputs(r->contact == CONTACT_VCC ? "power on\n" : "", out);
    write_warm_reset(out);
    write_levels(out, reads, 0, r->cuts[1].cycle);
    write_cut(out, r);
  } else if (r->contact == CONTACT_VCC) {
    fprintf(out, "cut reset %" PRIu64 "\npower on\n", r->cuts[1].cycle);
  } else {
    write_hold(out, true, r->cuts[1].cycle);
    write_warm_reset(out);
  }
}

static void write_personalisation(FILE *out, const reproducer *r) {
  fputs(r->is_unseen ? "power off\npower on\n" : "", out);
  for (const fixture_command *c = PERSONALISATION; c->ins != 0; c++) {
    if (r->is_unseen) {
      fixture_write_command(out, *c);
    } else if (c->ins == DATASHEET_UPDATE) {
      fprintf(out, "eeprom word %02X %08" PRIX32 "\n", c->address, c->word);
    }
  }
  fputs(r->is_unseen ? "power off\n" : "", out);
}

void reproducer_write(FILE *out, const reproducer *r) {
  fixture_write_setup(out, &r->setup);
  fputs("power on\n", out);
  for (const fixture_command *c = r->scenario->prelude; c->ins != 0; c++) {
    fixture_write_command(out, *c);
  }
  fprintf(out, "torn mask %08" PRIX32 "\n", r->cuts[0].torn_mask);
  write_first_cut(out, r);
  if (r->cut_count > 1) {
    write_second_cut(out, r);
  }
  const bool personalised = r->scenario->kind == KIND_EMULATION;
  if (personalised) {
    write_personalisation(out, r);
  }
  if (r->contact == CONTACT_VCC || personalised) {
    fputs("power on\n", out);
  }
  write_hold(out, true, reproducer_recovery_cycles(r));
  fixture_command reads[2];
  for (unsigned i = 0; r->prompted && i < reproducer_prompts(r->scenario, reads); i++) {
    fixture_write_command(out, reads[i]);
  }
}
