#define SC_INCLUDE_DYNAMIC_PROCESSES

#include "memosim/bench/systemc/modules.h"

namespace memosim {

using sc_core::sc_time;
using sc_core::SC_ZERO_TIME;
using sc_dt::SC_LOGIC_0;
using sc_dt::SC_LOGIC_1;
using sc_dt::SC_LOGIC_X;
using sc_dt::SC_LOGIC_Z;

IoWire::IoWire(const char *name) : sc_signal_resolved(name, SC_LOGIC_0) {
  sc_core::sc_spawn_options options;
  options.spawn_method();
  options.set_sensitivity(&risen_);
  sc_core::sc_spawn([this] { request_update(); }, sc_core::sc_gen_unique_name("pull_up"), &options);
}

void IoWire::update() {
  bool low = false;
  bool high = false;
  for (const sc_dt::sc_logic &drive : m_val_vec) {
    low = low || drive == SC_LOGIC_0 || drive == SC_LOGIC_X;
    high = high || drive == SC_LOGIC_1 || drive == SC_LOGIC_X;
  }
  const sc_time &now = sc_core::sc_time_stamp();
  if (pulled_ && !low) {
    high_from_ = now + rise_time;
    risen_.cancel();
    risen_.notify(rise_time);
  }
  pulled_ = low;
  if (low) {
    m_new_val = high ? SC_LOGIC_X : SC_LOGIC_0;
  } else {
    m_new_val = high || now >= high_from_ ? SC_LOGIC_1 : SC_LOGIC_0;
  }
  base_type::update();  // NOLINT(bugprone-parent-virtual-call): this replaces the parent's
                        // resolution
}

Card::Card(const sc_core::sc_module_name &name, ms_card card) : sc_module(name), card_(card) {
  SC_HAS_PROCESS(Card);
  SC_METHOD(react);
  sensitive << clk.pos() << vcc_mv << rst << io;
  SC_METHOD(drive_pad);
  sensitive << pad_due_;
}

uint64_t Card::cycles() const {
  return cycles_;
}

std::string Card::failure() const {
  return stuck_ ? "the card cannot go on" : "";
}

// An input that changes in the very delta of the edge is too late for it.
void Card::react() {
  if (failed_) {
    return;
  }
  const bool edge = clk.posedge();
  if (edge) {
    stuck_ = card_.ops->advance(card_.self, 1) == 0;
    cycles_ += stuck_ ? 0 : 1;
    follow_card(output_delay);
  }
  if (!edge || vcc_mv.event() || rst.event() || io.event()) {
    ms_contacts contacts = ms_contacts_off();
    contacts.vcc_mv = vcc_mv.read();
    contacts.clock_running = contacts.vcc_mv != 0;
    contacts.rst = rst.read();
    contacts.io = contacts.vcc_mv != 0 && (io.read() == SC_LOGIC_1 || io.read() == SC_LOGIC_Z);
    card_.ops->set_contacts(card_.self, &contacts);
    follow_card(SC_ZERO_TIME);
  }
  if (const std::string why = failure(); !why.empty()) {
    failed_ = true;
    SC_REPORT_ERROR("/memosim/card", why.c_str());
  }
}

void Card::follow_card(const sc_time &delay) {
  if (card_.ops->io_drive(card_.self) != released_) {
    released_ = !released_;
    pad_due_.notify(delay);
  }
}

void Card::drive_pad() {
  io.write(released_ ? SC_LOGIC_Z : SC_LOGIC_0);
}

}  // namespace memosim
