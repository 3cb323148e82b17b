#include "memosim/bench/memo/explain/wave_window.h"

#include <stdlib.h>
#include <string.h>

static bool has_failed(const void *self, finding *halt) {
  const wave_window *w = self;
  halt->cycle = w->player->place.cycle;
  return w->player->rerun.pins.cycle >= halt->cycle;
}

static uint64_t eeprom_operations(const void *self) {
  const open_card *card = &((const wave_window *)self)->player->rerun.session.card;
  return card->kind->rtl->eeprom_operations(card->self);
}

static void visit_probes(const void *self, card_probe_visitor *visit, void *context) {
  const wave_window *w = self;
  const open_card *card = &w->player->rerun.session.card;
  const trace_probes *probes = w->model != NULL ? &w->model->signals.probes : &(trace_probes){0};
  for (size_t i = 0; i < probes->count; i++) {
    const trace_probe *p = &probes->probes[i];
    if (strcmp(p->path, "model.io_pull") == 0) {
      visit(context, &(card_probe){"lockstep.model_pulls_low", 1, .value = &w->values[i]});
      visit(context, &(card_probe){"lockstep.rtl_pulls_low", 1,
                                   .value = &memo_of(card)->pair.rtl.out.io_pull});
    }
    visit(context, &(card_probe){p->path, p->bits, &w->values[i], .state_names = p->state_names});
  }
  card->kind->rtl->visit_probes(card->self, visit, context);
}

static void recall_model(const wave_window *w, uint64_t cycle) {
  for (size_t i = 0; w->model != NULL && i < w->model->signals.probes.count; i++) {
    w->values[i] = signal_history_at(&w->model->signals.histories[i], cycle, &w->runs[i]);
  }
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  const wave_window *w = self;
  const uint64_t cycles = w->inner.ops->advance(w->inner.self, max_cycles);
  recall_model(w, w->player->rerun.pins.cycle - 1);
  return cycles;
}

bool wave_window_open(wave_window *w, side_player *running, const side *model,
                      const explain_request *request, error_text *error) {
  static const ms_card_ops ops = {kernel_pass_on_contacts, advance, kernel_pass_on_io_drive};
  static const card_rtl_hooks hooks = {
      .halted = has_failed, .eeprom_operations = eeprom_operations, .visit_probes = visit_probes};
  static const card_kind kind = {.name = "memo", .rtl = &hooks};
  const size_t count = model != NULL ? model->signals.probes.count : 0;
  *w = (wave_window){.player = running,
                     .model = model,
                     .card = {&kind, w, SIM_BOTH},
                     .values = allocated(calloc(count + 1, sizeof *w->values)),
                     .runs = allocated(calloc(count + 1, sizeof *w->runs))};
  const trace_dump_options files = {
      .vcd = request->vcd,
      .fst = request->fst,
      .first_cycle = running->window.first_cycle,
      .last_cycle = running->window.last_cycle,
      .lead_cycles = running->place.cycle + 1 - running->place.command_cycle};
  w->dump = trace_dump_open(&files, &w->card, error);
  if (w->dump == NULL) {
    return false;
  }
  session *s = &running->rerun.session;
  w->inner = kernel_wrap_card(&s->kernel, (ms_card){&ops, w});
  trace_dump_attach(w->dump, &s->kernel);
  trace_dump_set_decoder(w->dump, s->monitor);
  return true;
}

void wave_window_close(wave_window *w) {
  trace_dump_close(w->dump);
  free(w->values);
  free(w->runs);
}
