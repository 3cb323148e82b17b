#include "memosim/bench/systemc/slot.h"

#include <stdexcept>

#include "memosim/model/iso7816/random.h"

namespace memosim {

using sc_core::sc_time;
using sc_core::sc_time_stamp;
using sc_core::SC_ZERO_TIME;

// From a pad to the card, through its reset back to the line, and to spare.
constexpr int kSettlingDeltas = 6;

Slot::Slot(const sc_core::sc_module_name &name, const Timing &timing)
    : sc_module(name), timing_(timing) {
  if (!(timing.jitter >= 0 && timing.jitter <= Timing::kMaxJitter) ||
      !(timing.io_scatter >= 0 && timing.io_scatter <= 1)) {
    throw std::runtime_error("jitter must be 0 to 0.2 of a period, and io_scatter 0 to 1");
  }
  SC_HAS_PROCESS(Slot);
  SC_METHOD(tick);
  sensitive << tick_;
  dont_initialize();
  SC_METHOD(drive_supply);
  sensitive << supply_due_;
  SC_METHOD(drive_pad);
  sensitive << pad_due_;
}

ms_port Slot::port() {
  static const ms_port_ops ops = {
      [](void *self, const ms_contacts *contacts) { static_cast<Slot *>(self)->drive(*contacts); },
      [](void *self, uint64_t periods) { return static_cast<Slot *>(self)->pass(periods); },
      [](const void *self) { return static_cast<const Slot *>(self)->sense(); }};
  return {&ops, this};
}

double Slot::random_fraction() {
  return static_cast<double>(ms_random_next(&timing_.seed) >> 11) * 0x1p-53;
}

// Each edge strays from its own ideal place, so jitter does not add up.
sc_time Slot::edge_time(uint64_t half_periods) {
  double time_ps = static_cast<double>(ms_periods_to_ps(half_periods, contacts_.clock_hz) >> 1);
  if (timing_.jitter > 0) {
    time_ps += (2 * random_fraction() - 1) * timing_.jitter * MS_PS_PER_SECOND / contacts_.clock_hz;
  }
  return clock_set_ + sc_time(time_ps, sc_core::SC_PS);
}

// While the clock is stopped and nobody waits, no period passes and the simulation can run dry.
void Slot::plan_period() {
  tick_.cancel();
  in_period_ = contacts_.clock_running || periods_to_pass_ != 0;
  if (!in_period_) {
    return;
  }
  if (period_start_ != sc_time_stamp()) {
    period_start_ = clock_set_ = sc_time_stamp();
    clock_periods_ = 0;
  }
  period_end_ = edge_time(2 * clock_periods_ + 2);
  rises_next_ = contacts_.clock_running;
  tick_.notify((rises_next_ ? edge_time(2 * clock_periods_ + 1) : period_end_) - period_start_);
}

void Slot::tick() {
  clk.write(rises_next_);
  if (rises_next_) {
    rises_next_ = false;
    tick_.notify(period_end_ - sc_time_stamp());
    return;
  }
  periods_++;
  clock_periods_++;
  period_start_ = period_end_;
  if (periods_to_pass_ != 0 && (--periods_to_pass_ == 0 || line_is_high() != level_before_)) {
    periods_to_pass_ = 0;
    if (caller_is_outside_) {
      sc_core::sc_pause();
    } else {
      passed_.notify(SC_ZERO_TIME);
    }
  }
  plan_period();
}

void Slot::drive_supply() {
  vcc_mv.write(contacts_.vcc_mv);
  rst.write(contacts_.rst);
}

// Without Vcc the pull-up has nothing to pull to.
void Slot::drive_pad() {
  pad_released_ = contacts_.io;
  io.write(contacts_.io && contacts_.vcc_mv != 0 ? sc_dt::SC_LOGIC_Z : sc_dt::SC_LOGIC_0);
  pad_changed_.notify(SC_ZERO_TIME);
}

void Slot::settle() {
  if (sc_core::sc_get_status() == sc_core::SC_RUNNING) {
    for (int delta = 0; delta < kSettlingDeltas; delta++) {
      sc_core::wait(SC_ZERO_TIME);
    }
    return;
  }
  do {
    sc_core::sc_start(SC_ZERO_TIME);
  } while (sc_core::sc_pending_activity_at_current_time());
}

void Slot::drive(const ms_contacts &contacts) {
  const ms_contacts before = contacts_;
  contacts_ = contacts;
  if (contacts.clock_hz != before.clock_hz) {
    clock_set_ = sc_time_stamp();
    clock_periods_ = 0;
  }
  if (contacts.clock_hz != before.clock_hz || contacts.clock_running != before.clock_running) {
    plan_period();
  }
  if (contacts.vcc_mv != before.vcc_mv) {
    pad_due_.notify(SC_ZERO_TIME);
  } else if (contacts.io != before.io) {
    const sc_time period = in_period_ ? period_end_ - period_start_ : SC_ZERO_TIME;
    pad_due_.notify(period * (timing_.io_scatter * random_fraction()));
  }
  supply_due_.notify(SC_ZERO_TIME);
  settle();
}

uint64_t Slot::pass(uint64_t max_periods) {
  const uint64_t periods_before = periods_;
  periods_to_pass_ = max_periods;
  level_before_ = line_is_high();
  caller_is_outside_ = sc_core::sc_get_status() != sc_core::SC_RUNNING;
  if (!in_period_) {
    plan_period();
  }
  while (periods_to_pass_ != 0) {
    if (caller_is_outside_) {
      sc_core::sc_start();
    } else {
      sc_core::wait(passed_);
    }
  }
  return periods_ - periods_before;
}

void Slot::align() {
  if (in_period_ && period_start_ != sc_time_stamp()) {
    pass(1);
  }
}

void Slot::cut_short() {
  periods_to_pass_ = periods_to_pass_ != 0 ? 1 : 0;
}

// The reader knows that it pulls the line low, even while that edge is still on its way.
bool Slot::line_is_high() const {
  return contacts_.io && (io.read() == sc_dt::SC_LOGIC_1 || io.read() == sc_dt::SC_LOGIC_Z);
}

ms_port_sense Slot::sense() const {
  return {periods_, line_is_high(), true, false};
}

bool Slot::pad_released() const {
  return pad_released_;
}

const sc_core::sc_event &Slot::pad_event() const {
  return pad_changed_;
}

}  // namespace memosim
