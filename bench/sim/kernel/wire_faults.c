#include "memosim/bench/sim/kernel/wire_faults.h"

static bool is_cut(const wire_fault *fault) {
  return fault->kind == WIRE_CUT_VCC || fault->kind == WIRE_CUT_RST;
}

static bool glitching(const wire_faults *wires, const wire_fault *fault) {
  return fault->kind == WIRE_GLITCH && fault->begun &&
         wires->cycle < fault->at_cycle + fault->periods;
}

static void drive_card_side(const wire_faults *wires, bool clock_stopped) {
  ms_contacts contacts = wires->reader;
  const wire_overrides *overrides = &wires->overrides;
  for (size_t i = 0; i < wires->armed_count; i++) {
    if (glitching(wires, &wires->armed[i]) && contacts.vcc_mv != 0) {
      contacts.io = !wires->reader.io;
    }
  }
  if (overrides->has_vcc && contacts.vcc_mv != 0) {
    contacts.vcc_mv = overrides->vcc_mv;
  }
  contacts.vcc_mv = wires->vcc_cut ? 0 : contacts.vcc_mv;
  contacts.rst = contacts.rst && !overrides->rst_low && !wires->rst_cut;
  contacts.clock_hz = overrides->clock_hz != 0 ? overrides->clock_hz : contacts.clock_hz;
  contacts.clock_running = contacts.clock_running && !clock_stopped;
  wires->inner.ops->drive(wires->inner.self, &contacts);
}

void wire_faults_stop_clock(wire_faults *wires, uint64_t periods) {
  drive_card_side(wires, true);
  for (uint64_t left = periods; left > 0;) {
    left -= wires->inner.ops->wait(wires->inner.self, left);
  }
  wires->stopped_periods += periods;
  drive_card_side(wires, false);
}

static void begin(wire_faults *wires, wire_fault *fault) {
  fault->begun = true;
  if (fault->kind == WIRE_CLOCK_STOP) {
    wire_faults_stop_clock(wires, fault->periods);
  } else if (wires->reader.vcc_mv != 0) {
    wires->vcc_cut |= fault->kind == WIRE_CUT_VCC;
    wires->rst_cut |= fault->kind == WIRE_CUT_RST;
  }
}

static void begin_due_faults(wire_faults *wires) {
  for (size_t i = 0; i < wires->armed_count && wires->counting; i++) {
    if (!wires->armed[i].begun && wires->armed[i].at_cycle == wires->cycle) {
      begin(wires, &wires->armed[i]);
    }
  }
  drive_card_side(wires, false);
}

static bool are_sound(const wire_faults *wires) {
  const wire_overrides *overrides = &wires->overrides;
  return wires->armed_count == 0 && overrides->clock_hz == 0 &&
         !(overrides->rst_low | overrides->has_vcc | wires->vcc_cut | wires->rst_cut);
}

static void port_drive(void *self, const ms_contacts *contacts) {
  wire_faults *wires = self;
  const ms_contacts *before = &wires->reader;
  if (are_sound(wires)) {
    wires->reader = *contacts;
    wires->inner.ops->drive(wires->inner.self, contacts);
    return;
  }
  if (wires->armed_count != 0) {
    wires->counting |=
        wires->synchronous || (contacts->rst && (!before->rst || (before->io && !contacts->io)));
  }
  wires->reader = *contacts;
  if (contacts->vcc_mv == 0) {
    wires->vcc_cut = wires->rst_cut = false;
  }
  begin_due_faults(wires);
}

static ms_port_sense port_sense(const void *self) {
  const wire_faults *wires = self;
  ms_port_sense sense = wires->inner.ops->sense(wires->inner.self);
  sense.periods -= wires->stopped_periods;
  sense.contact_lost |= wires->vcc_cut || wires->rst_cut;
  return sense;
}

static uint64_t cycles_to_next_change(const wire_faults *wires, uint64_t limit) {
  for (size_t i = 0; i < wires->armed_count; i++) {
    const wire_fault *fault = &wires->armed[i];
    const uint64_t cycle = fault->at_cycle + (glitching(wires, fault) ? fault->periods : 0);
    if (cycle > wires->cycle && cycle - wires->cycle < limit) {
      limit = cycle - wires->cycle;
    }
  }
  return limit;
}

uint64_t wire_faults_calm_periods(const wire_faults *wires, uint64_t limit) {
  for (size_t i = 0; i < wires->armed_count; i++) {
    const wire_fault *fault = &wires->armed[i];
    if (glitching(wires, fault) || (!fault->begun && fault->at_cycle <= wires->cycle)) {
      return 0;
    }
  }
  return cycles_to_next_change(wires, limit);
}

static uint64_t wait_among_faults(wire_faults *wires, uint64_t max_periods) {
  const ms_port_sense before = port_sense(wires);
  ms_port_sense after = before;
  uint64_t passed = 0;
  while (passed < max_periods && after.io == before.io &&
         after.card_present == before.card_present && after.contact_lost == before.contact_lost) {
    const uint64_t periods = wires->inner.ops->wait(
        wires->inner.self, cycles_to_next_change(wires, max_periods - passed));
    passed += periods;
    wires->cycle += periods;
    begin_due_faults(wires);
    after = port_sense(wires);
  }
  return passed;
}

static uint64_t port_wait(void *self, uint64_t max_periods) {
  wire_faults *wires = self;
  return wires->counting ? wait_among_faults(wires, max_periods)
                         : wires->inner.ops->wait(wires->inner.self, max_periods);
}

void wire_faults_init(wire_faults *wires, ms_port inner) {
  *wires = (wire_faults){.inner = inner, .reader = ms_contacts_off()};
}

ms_port wire_faults_port(wire_faults *wires) {
  static const ms_port_ops ops = {port_drive, port_wait, port_sense};
  return (ms_port){&ops, wires};
}

void wire_faults_override(wire_faults *wires, wire_overrides overrides) {
  wires->overrides = overrides;
  drive_card_side(wires, false);
}

void wire_faults_arm(wire_faults *wires, wire_fault fault) {
  wires->armed[wires->armed_count++] = fault;
}

size_t wire_faults_disarm(wire_faults *wires, bool await_cut) {
  size_t missed = 0;
  for (size_t i = 0; i < wires->armed_count; i++) {
    wire_fault *fault = &wires->armed[i];
    while (glitching(wires, fault)) {
      wait_among_faults(wires, fault->at_cycle + fault->periods - wires->cycle);
    }
    while (is_cut(fault) && await_cut && wires->counting && !fault->begun) {
      wait_among_faults(wires, fault->at_cycle - wires->cycle);
    }
    if (is_cut(fault) && !fault->begun) {
      begin(wires, fault);
    }
    missed += !fault->begun;
  }
  wires->armed_count = 0;
  wires->counting = false;
  wires->cycle = 0;
  drive_card_side(wires, false);
  return missed;
}
