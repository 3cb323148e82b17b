#include "memosim/bench/sim/kernel/kernel.h"

static uint64_t time_ps(const kernel *k) {
  return k->clock_set_ps + ms_periods_to_ps(k->clock_periods, k->reader.clock_hz);
}

ms_sample kernel_sample(const kernel *k) {
  return (ms_sample){.time_ps = time_ps(k),
                     .cycle = k->cycles + 1,
                     .reader = k->card_present ? k->reader : ms_contacts_off(),
                     .io_card = k->io_card,
                     .io = k->card_present && k->io};
}

static inline void resolve_line(kernel *k) {
  if ((k->line.rise_periods | k->line.rising_periods) == 0) {  // as on most lines
    k->io = k->line.released = (k->reader.vcc_mv != 0) & k->reader.io & k->io_card;
    return;
  }
  ms_line_drive(&k->line, k->reader.vcc_mv != 0, k->reader.io, k->io_card);
  k->io = ms_line_level(&k->line);
}

// Brings line, card and observers up to date with both sides' drives.
static void settle(kernel *k) {
  resolve_line(k);
  ms_contacts seen = k->reader;
  seen.io = k->io;
  if (!k->card_present) {
    seen = ms_contacts_off();
  }
  k->card.ops->set_contacts(k->card.self, &seen);
  const bool io_card = k->card.ops->io_drive(k->card.self);
  if (io_card != k->io_card) {  // a reset lets go of the line without a clock edge
    k->io_card = io_card;
    resolve_line(k);
    seen.io = k->card_present && k->io;
    k->card.ops->set_contacts(k->card.self, &seen);
  }
  if (k->observer_count > 0) {
    const ms_sample sample = kernel_sample(k);
    for (size_t i = 0; i < k->observer_count; i++) {
      k->observers[i].on_sample(k->observers[i].self, &sample);
    }
  }
}

static bool same_contacts(const ms_contacts *a, const ms_contacts *b) {
  return a->io == b->io && a->rst == b->rst && a->vcc_mv == b->vcc_mv &&
         a->clock_running == b->clock_running && a->clock_hz == b->clock_hz && a->c4 == b->c4 &&
         a->c8 == b->c8;
}

static void port_drive(void *self, const ms_contacts *contacts) {
  kernel *k = self;
  if (k->halted || same_contacts(&k->reader, contacts)) {
    return;
  }
  if (contacts->clock_hz != k->reader.clock_hz) {
    k->clock_set_ps = time_ps(k);
    k->clock_periods = 0;
  }
  k->reader = *contacts;
  settle(k);
}

// Runs one stretch of unchanging contacts. Returns its length in periods; 0 halts the kernel.
static uint64_t run_stretch(kernel *k, uint64_t periods) {
  const uint32_t rising_periods = k->line.rising_periods;
  if (rising_periods != 0 && rising_periods < periods) {
    periods = rising_periods;
  }
  bool io_card = k->io_card;
  if (k->reader.clock_running && k->card_present) {
    periods = k->card.ops->advance(k->card.self, periods);
    k->halted = k->halted || periods == 0;
    k->cycles += periods;
    io_card = k->card.ops->io_drive(k->card.self);
  } else if (k->idle.on_idle != NULL) {
    k->idle.on_idle(k->idle.self, periods);
    io_card = k->card.ops->io_drive(k->card.self);
  }
  k->clock_periods += periods;
  if (rising_periods != 0) {
    ms_line_pass(&k->line, periods);
  }
  if (io_card != k->io_card || (rising_periods != 0 && k->line.rising_periods == 0)) {
    k->io_card = io_card;
    settle(k);
  }
  return periods;
}

static uint64_t port_wait(void *self, uint64_t max_periods) {
  kernel *k = self;
  const bool io_before = k->io;
  uint64_t passed = k->halted ? max_periods : 0;
  while (passed < max_periods && k->io == io_before && !k->halted) {
    passed += run_stretch(k, max_periods - passed);
  }
  if (passed == 0 && max_periods != 0) {
    passed = 1;
  }
  k->periods += passed;
  return passed;
}

static ms_port_sense port_sense(const void *self) {
  const kernel *k = self;
  return (ms_port_sense){.periods = k->periods,
                         .io = k->io,
                         .card_present = k->card_present,
                         .contact_lost = k->halted};
}

void kernel_init(kernel *k, ms_card card) {
  *k = (kernel){.card = card, .card_present = true, .reader = ms_contacts_off(), .io_card = true};
  if (card.ops != NULL) {
    settle(k);
  }
}

ms_port kernel_port(kernel *k) {
  static const ms_port_ops ops = {port_drive, port_wait, port_sense};
  return (ms_port){&ops, k};
}

ms_card kernel_wrap_card(kernel *k, ms_card wrapper) {
  const ms_card inner = k->card;
  k->card = wrapper;
  return inner;
}

void kernel_pass_on_contacts(void *wrapper, const ms_contacts *contacts) {
  const ms_card *inner = wrapper;
  inner->ops->set_contacts(inner->self, contacts);
}

bool kernel_pass_on_io_drive(const void *wrapper) {
  const ms_card *inner = wrapper;
  return inner->ops->io_drive(inner->self);
}

bool kernel_observe(kernel *k, kernel_observer observer) {
  if (k->observer_count == KERNEL_MAX_OBSERVERS) {
    return false;
  }
  k->observers[k->observer_count++] = observer;
  const ms_sample sample = kernel_sample(k);
  observer.on_sample(observer.self, &sample);
  return true;
}

void kernel_set_card_present(kernel *k, bool present) {
  k->card_present = present;
  settle(k);
}

static void hold_clock(void *self, bool level) {
  kernel *k = self;
  if (k->halted || level == k->clock_high) {
    return;
  }
  k->clock_high = level;
  if (level && k->card_present) {
    const uint64_t cycles = k->card.ops->advance(k->card.self, 1);
    k->halted = cycles == 0;
    k->cycles += cycles;
  }
  settle(k);
}

ms_clock_pin kernel_clock_pin(kernel *k) {
  return (ms_clock_pin){hold_clock, k};
}

ms_pins kernel_pins(const kernel *k) {
  const ms_sample sample = kernel_sample(k);
  return (ms_pins){.time_ps = sample.time_ps,
                   .vcc = sample.reader.vcc_mv != 0,
                   .rst = sample.reader.rst,
                   .clk = k->card_present && k->clock_high,
                   .io = sample.io,
                   .c4 = sample.reader.c4,
                   .c8 = sample.reader.c8};
}

static void pin_card_set_contacts(void *self, const ms_contacts *contacts) {
  const kernel *k = self;
  const ms_pins pins = kernel_pins(k);
  (void)contacts;
  k->pin_card.set_pins(k->pin_card.self, &pins);
}

static uint64_t pin_card_advance(void *self, uint64_t max_cycles) {
  (void)self;
  return max_cycles;
}

static bool pin_card_io_drive(const void *self) {
  const kernel *k = self;
  return k->pin_card.io_drive(k->pin_card.self);
}

void kernel_insert_pin_card(kernel *k, ms_pin_card card) {
  static const ms_card_ops ops = {pin_card_set_contacts, pin_card_advance, pin_card_io_drive};
  k->pin_card = card;
  k->card = (ms_card){&ops, k};
  settle(k);
}

void kernel_tell_time(kernel *k) {
  settle(k);
}
