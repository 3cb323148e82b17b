#include "memosim/bench/memo/tear/recording.h"

void recording_prepare(fixture *b, const scenario *s) {
  for (const scenario_word *w = s->words; w->address != 0; w++) {
    fixture_set_word(b, w->address, w->word);
  }
  fixture_power(b);
  fixture_receive_atr(b);
  for (const fixture_command *c = s->prelude; c->ins != 0; c++) {
    fixture_exchange(b, *c);
  }
  fixture_do(b, (tester_step){TESTER_WAIT, .to = b->now.gap_cycles});
}

static void add_level(edge_list *list, bool level, uint64_t cycle) {
  if (level != (list->count % 2 == 0) && list->count < RECORDING_MAX_EDGES) {
    list->cycles[list->count++] = cycle;
  }
}

static void on_sample(void *self, const ms_sample *sample) {
  const recording_watcher *to = self;
  add_level(&to->taken->reader, sample->reader.io, sample->cycle - to->origin);
  add_level(&to->taken->card, sample->io_card, sample->cycle - to->origin);
}

void recording_watch(recording *taken, fixture *b, recording_watcher *to) {
  *to = (recording_watcher){taken, b->now.tester.cycle};
  *taken = (recording){0};
  kernel_observe(&b->now.kernel, (kernel_observer){on_sample, to});
  b->operations = &taken->operations;
  taken->operations.origin = to->origin;
}

void recording_stop(fixture *b) {
  b->now.kernel.observer_count = 0;
  b->operations = NULL;
}

void recording_guess_operations(recording *taken, uint64_t first, uint64_t last, unsigned count) {
  fixture_operations *list = &taken->operations;
  list->are_guessed = true;
  for (unsigned i = 0; i < count && first + count < last && list->count < FIXTURE_MAX_OPERATIONS;
       i++) {
    list->at[list->count].first = first + (last - first) * i / count;
    list->at[list->count++].last = first + (last - first) * (i + 1) / count;
  }
}

// With two slices to an operation, some cut falls between any two changes of the EEPROM.
static void guess_work(recording *taken, unsigned command, uint32_t operation_cycles) {
  enum { MOST_SLICES = 40 };
  const uint64_t first =
      taken->commands[command].last_sent + (uint64_t)TESTER_FRAME_BITS * MS_DEFAULT_ETU_CYCLES;
  const uint64_t last = taken->commands[command].status;
  const uint64_t count = last > first ? 2 * (last - first) / operation_cycles + 1 : 0;
  recording_guess_operations(taken, first, last,
                             count < MOST_SLICES ? (unsigned)count : MOST_SLICES);
}

bool recording_make(recording *taken, fixture *b, const scenario *s) {
  const tester *t = &b->now.tester;
  recording_watcher to;
  recording_watch(taken, b, &to);
  for (const fixture_command *c = s->commands; c->ins != 0; c++) {
    const unsigned n = taken->command_count++;
    taken->commands[n].first = t->cycle - to.origin;
    fixture_begin(b, *c, DATASHEET_WORD_BYTES);
    taken->commands[n].last_sent = t->origin - to.origin;
    // The datasheet may mean the last wrong code to get the status of a blocked one.
    const bool blocks = s->kind == KIND_WRONG_CODE && b->now.setup.words[s->address] >> 28 == 0xE;
    const uint16_t status =
        fixture_receive_sw1(b, c->status, blocks && b->by_datasheet ? DATASHEET_DENIED : 0);
    taken->commands[n].status = t->origin - to.origin;
    if (b->dut.sight == EEPROM_UNSEEN) {
      guess_work(taken, n, b->dut.survey->write_cycles);
    }
    fixture_receive(b, status & 0xFF);
    taken->commands[n].end = t->origin - to.origin + RECORDING_CHARACTER_CYCLES;
    fixture_do(b, (tester_step){TESTER_WAIT, .to = b->now.gap_cycles});
  }
  taken->last_cycle = t->cycle - to.origin;
  recording_stop(b);
  return !b->now.failed;
}

void recording_replay(const recording *taken, fixture *b, uint64_t origin, uint64_t cycle) {
  const edge_list *edges = &taken->reader;
  tester *t = &b->now.tester;
  unsigned passed = 0;
  while (t->cycle < origin + cycle) {
    while (passed < edges->count && origin + edges->cycles[passed] <= t->cycle) {
      passed++;
    }
    const bool edge_first = passed < edges->count && edges->cycles[passed] < cycle;
    tester_hold_io(t, passed % 2 == 0, origin + (edge_first ? edges->cycles[passed] : cycle));
  }
}

unsigned recording_acknowledged(const recording *taken, uint64_t cycle) {
  unsigned count = 0;
  while (count < taken->command_count && taken->commands[count].status < cycle) {
    count++;
  }
  return count;
}

uint64_t recording_divergence(const recording *a, const recording *b) {
  for (unsigned i = 0; i < a->card.count || i < b->card.count; i++) {
    const uint64_t in_a = i < a->card.count ? a->card.cycles[i] : UINT64_MAX;
    const uint64_t in_b = i < b->card.count ? b->card.cycles[i] : UINT64_MAX;
    if (in_a != in_b) {
      return in_a < in_b ? in_a : in_b;
    }
  }
  return UINT64_MAX;
}
