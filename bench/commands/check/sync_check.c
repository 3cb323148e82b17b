#include "memosim/bench/commands/check/sync_check.h"

#include "memosim/bench/support/hex.h"

const capture_use *sync_check_pin_uses(const sync_chip *chip) {
#define USES(rst, c4, c8) \
  { CAPTURE_NEEDED, CAPTURE_NEEDED, CAPTURE_##rst, CAPTURE_OPTIONAL, CAPTURE_##c4, CAPTURE_##c8 }
  static const capture_use uses[][CAPTURE_ROLES] = {
      [SYNC_TWO_WIRE] = USES(OPTIONAL, UNUSED, UNUSED),
      [SYNC_THREE_WIRE] = USES(NEEDED, UNUSED, UNUSED),
      [SYNC_I2C] = USES(UNUSED, UNUSED, UNUSED),
      [SYNC_ZONED] = USES(NEEDED, OPTIONAL, NEEDED),
      [SYNC_FIVE_CONTACT] = USES(NEEDED, UNUSED, UNUSED),
      [SYNC_SIX_CONTACT] = USES(OPTIONAL, NEEDED, UNUSED)};
  return uses[chip->protocol];
}

static bool has_c4(const sync_check *c) {
  return capture_get_facts(c->capture)->choices[CAPTURE_C4].reason != CAPTURE_MISSING;
}

static void on_pins(void *self, const ms_pins *pins, uint64_t cycle) {
  const sync_check *c = self;
  if (c->output->page != NULL) {
    const ms_contacts reader = {pins->vcc, MS_DEFAULT_CLOCK_HZ,   pins->clk, pins->rst,
                                true,      pins->c4 && has_c4(c), pins->c8};
    wave_page_on_sample(c->output->page,
                        &(ms_sample){pins->time_ps, cycle, reader, true, pins->io});
  }
  sync_monitor_take(c->monitor, pins, cycle);
}

static void on_event(void *self, const monitor_event *event) {
  check_output_event(self, event);
}

static void on_difference(void *self, const sync_difference *d) {
  check_output_difference(self, &(replay_difference){"reply", d->at, d->text, d->captured,
                                                     d->simulated, d->length, d->length});
}

static void on_pins_unseen(void *self, const ms_pins *pins, uint64_t cycle) {
  sync_monitor_take(self, pins, cycle);
}

// As asked; or else the lowest at which an EEPROM answers. A larger chip has fewer of them.
static bool find_address_pins(sync_check *c, const char *typed, error_text *error) {
  const sync_chip *chip = c->result.chip;
  uint32_t select = 0;
  if (typed == NULL) {
    sync_monitor *m =
        allocated(sync_monitor_create(&(sync_monitor_config){.chip = chip}, (monitor_listener){0}));
    (void)capture_play_pins(c->capture, on_pins_unseen, m);  // an error will recur
    const unsigned answering = sync_monitor_totals(m).answering_pins;
    sync_monitor_destroy(m);
    select = answering != 0 ? 2U * (unsigned)__builtin_ctz(answering) : 0;
  } else if (!hex_parse_value(typed, "--select", 1, &select, error) || select >> 4 != 0xA) {
    return error_set(error, "--select takes an I2C card's select byte, from A0 to AE");
  }
  c->result.address_pins = (uint8_t)(select >> 1 & 7 & ~(chip->address_bytes / 256U - 1));
  return true;
}

bool sync_check_open(sync_check *c, const char *select, const replay_options *wanted,
                     error_text *error) {
  sync_result *result = &c->result;
  const bool is_i2c = result->chip->protocol == SYNC_I2C;
  result->replayed = wanted != NULL;
  result->presumes_fus_high = result->chip->protocol == SYNC_ZONED && !has_c4(c);
  if ((is_i2c && !find_address_pins(c, select, error)) ||
      (wanted != NULL && !card_open(&c->model, wanted->card_name, &wanted->card, error))) {
    return false;
  }
  sync_card *model = c->model.self;
  const bool exact_timing = wanted != NULL && wanted->exact_timing;
  if (model != NULL && is_i2c) {
    model->address_pins = result->address_pins;
    model->write_us = exact_timing ? model->write_us : 0;  // else the capture tells when it is busy
  }
  const sync_monitor_config config = {result->chip,
                                      capture_get_facts(c->capture)->config.sample_period_ps,
                                      {model, exact_timing, on_difference, c->output},
                                      result->address_pins};
  c->monitor = allocated(sync_monitor_create(&config, (monitor_listener){on_event, c->output}));
  return true;
}

bool sync_check_play(sync_check *c) {
  if (!capture_play_pins(c->capture, on_pins, c)) {
    return false;
  }
  sync_monitor_finish(c->monitor);
  c->result.totals = sync_monitor_totals(c->monitor);
  return true;
}

void sync_check_close(sync_check *c) {
  sync_monitor_destroy(c->monitor);
  card_close(&c->model);
}
