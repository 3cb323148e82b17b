#include "memosim/bench/commands/check/sync_check.h"

#include "memosim/bench/support/hex.h"
#include "memosim/waves/read/pins.h"

// Of RST, C4 and C8. Every card needs I/O and CLK, and may have Vcc.
static const pin_use USES[][3] = {
    [SYNC_TWO_WIRE] = {PIN_OPTIONAL},   [SYNC_THREE_WIRE] = {PIN_NEEDED},
    [SYNC_I2C] = {PIN_UNUSED},          [SYNC_ZONED] = {PIN_NEEDED, PIN_OPTIONAL, PIN_NEEDED},
    [SYNC_FIVE_CONTACT] = {PIN_NEEDED}, [SYNC_SIX_CONTACT] = {PIN_OPTIONAL, PIN_NEEDED}};

typedef struct sync_checker {
  pin_capture capture;
  capture_error capture_error;
  open_card model;
  sync_monitor *monitor;
  check_output *output;
} sync_checker;

static void on_pins(void *self, const ms_pins *pins, uint64_t cycle) {
  const sync_checker *c = self;
  if (c->output->page != NULL) {
    const ms_contacts reader = {pins->vcc, MS_DEFAULT_CLOCK_HZ,
                                pins->clk, pins->rst,
                                true,      pins->c4 && c->capture.channels[PIN_C4] != NO_CHANNEL,
                                pins->c8};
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

static bool open_model(sync_checker *c, const sync_check_options *options, error_text *error) {
  const replay_options *wanted = options->replay;
  if (!card_open(&c->model, wanted->card_name, &wanted->card, error)) {
    return false;
  }
  if (options->chip->protocol == SYNC_I2C && !wanted->exact_timing) {
    ((sync_card *)c->model.self)->write_us = 0;  // the capture tells when the card is busy
  }
  return true;
}

static void on_pins_unseen(void *self, const ms_pins *pins, uint64_t cycle) {
  sync_monitor_take(self, pins, cycle);
}

// As asked; or else the lowest at which an EEPROM answers. A larger chip has fewer of them.
static bool find_address_pins(sync_checker *c, const sync_check_options *options, uint8_t *pins,
                              error_text *error) {
  uint32_t select = 0;
  if (options->select != NULL) {
    if (!hex_parse_value(options->select, "--select", 1, &select, error) || select >> 4 != 0xA) {
      return error_set(error, "--select takes an I2C card's select byte, from A0 to AE");
    }
  } else {
    sync_monitor *m = allocated(
        sync_monitor_create(&(sync_monitor_config){.chip = options->chip}, (monitor_listener){0}));
    (void)pin_capture_play(&c->capture, on_pins_unseen, m);  // an error will recur
    const unsigned answering = sync_monitor_totals(m).answering_pins;
    sync_monitor_destroy(m);
    select = answering != 0 ? 2U * (unsigned)__builtin_ctz(answering) : 0;
  }
  *pins = (uint8_t)(select >> 1 & 7 & ~(options->chip->address_bytes / 256U - 1));
  return true;
}

static bool examine(sync_checker *c, const char *path, const sync_check_options *options,
                    bool *held, error_text *error) {
  const sync_chip *chip = options->chip;
  const pin_use *uses = USES[chip->protocol];
  const pin_capture_options wanted = {
      options->capture,
      options->c4_name,
      options->c8_name,
      {PIN_NEEDED, PIN_NEEDED, uses[0], PIN_OPTIONAL, uses[1], uses[2]}};
  if (!pin_capture_open(&c->capture, path, &wanted, &c->capture_error)) {
    return error_set(error, "%s", c->capture_error.text);
  }
  if (options->replay != NULL && !open_model(c, options, error)) {
    return false;
  }
  sync_result found = {chip, .replayed = options->replay != NULL,
                       .presumes_fus_high = chip->protocol == SYNC_ZONED &&
                                            c->capture.channels[PIN_C4] == NO_CHANNEL};
  if (chip->protocol == SYNC_I2C && !find_address_pins(c, options, &found.address_pins, error)) {
    return false;
  }
  if (found.replayed) {
    ((sync_card *)c->model.self)->address_pins = found.address_pins;
  }
  check_result result = {&c->capture.facts, c->capture.facts.config, .sync = &found};
  const sync_monitor_config config = {
      chip,
      result.config.sample_period_ps,
      {c->model.self, found.replayed && options->replay->exact_timing, on_difference, c->output},
      found.address_pins};
  c->monitor = allocated(sync_monitor_create(&config, (monitor_listener){on_event, c->output}));
  check_output_begin(c->output, path, &result);
  if (!pin_capture_play(&c->capture, on_pins, c)) {
    return error_set(error, "%s", c->capture_error.text);
  }
  sync_monitor_finish(c->monitor);
  found.totals = sync_monitor_totals(c->monitor);
  result.totals.violations = found.totals.violations;
  *held = check_held(&result);
  return check_can_judge(&result, path, error) && check_output_finish(c->output, &result, error);
}

bool sync_check(const char *path, const sync_check_options *options, check_output *output,
                bool *held, error_text *error) {
  sync_checker c = {.output = output};
  const bool judged = examine(&c, path, options, held, error);
  sync_monitor_destroy(c.monitor);
  card_close(&c.model);
  pin_capture_close(&c.capture);
  return judged;
}
