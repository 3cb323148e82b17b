#include "memosim/bench/cards/sync/sync_wiring.h"

static void insert(session *s) {
  wired_sync_card *wired = s->card.self;
  wired->session = s;
  kernel_init(&s->kernel, (ms_card){0});
  kernel_insert_pin_card(&s->kernel, sync_card_pins(&wired->card));
}

static void on_sample(void *self, const ms_sample *sample) {
  const wired_sync_card *wired = self;
  const ms_pins pins = kernel_pins(&wired->session->kernel);
  sync_monitor_take(wired->monitor, &pins, sample->cycle);
}

static void watch(session *s, monitor_listener listener) {
  wired_sync_card *wired = s->card.self;
  wired->monitor =
      allocated(sync_monitor_create(&(sync_monitor_config){.chip = wired->card.chip}, listener));
  kernel_observe(&s->kernel, (kernel_observer){on_sample, wired});
}

static void end_watch(session *s) {
  sync_monitor_finish(((wired_sync_card *)s->card.self)->monitor);
}

static void set_up_slot(const void *self, gemcore_slot *slot) {
  const sync_chip *chip = ((const sync_card *)self)->chip;
  slot->sync.type = chip->reader_type;
  slot->sync.gam375 = chip->gam375;
}

const card_wiring SYNC_WIRING = {insert, watch, end_watch, set_up_slot, .reader_holds_clock = true};
