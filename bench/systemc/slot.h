// The reader's pads: an ms_port whose periods pass in SystemC's time.
//
// Its calls block. Within a thread process they wait; from outside the simulation they run it.
// Either way they return as a period begins, which is as CLK falls.
#ifndef MEMOSIM_BENCH_SYSTEMC_SLOT_H
#define MEMOSIM_BENCH_SYSTEMC_SLOT_H

#include "memosim/bench/systemc/modules.h"
#include "memosim/model/iso7816/port.h"

namespace memosim {

class Slot : public sc_core::sc_module {
 public:
  // Throws std::runtime_error if the timing is out of range.
  Slot(const sc_core::sc_module_name &name, const Timing &timing);

  sc_core::sc_out<uint32_t> vcc_mv{"vcc_mv"};
  sc_core::sc_out<bool> rst{"rst"};
  sc_core::sc_out<bool> clk{"clk"};
  sc_core::sc_inout_resolved io{"io"};

  ms_port port();
  void drive(const ms_contacts &contacts);
  uint64_t pass(uint64_t max_periods);
  ms_port_sense sense() const;

  // Waits for the next period to begin, for a caller that comes from elsewhere in the simulation.
  void align();

  // Ends the `pass` under way with this period.
  void cut_short();

  // The side of I/O that is on the pad now; with scatter it trails `drive`.
  bool pad_released() const;
  const sc_core::sc_event &pad_event() const;

 private:
  void plan_period();
  void tick();
  void drive_supply();
  void drive_pad();
  void settle();
  bool line_is_high() const;
  double random_fraction();
  sc_core::sc_time edge_time(uint64_t half_periods);

  Timing timing_;
  ms_contacts contacts_ = ms_contacts_off();
  bool pad_released_ = false;

  sc_core::sc_time clock_set_;  // when the frequency last changed or the periods resumed,
  uint64_t clock_periods_ = 0;  // and the periods since
  uint64_t periods_ = 0;
  sc_core::sc_time period_start_, period_end_;
  bool in_period_ = false;
  bool rises_next_ = false;

  uint64_t periods_to_pass_ = 0;
  bool level_before_ = false;
  bool caller_is_outside_ = false;
  sc_core::sc_event tick_, supply_due_, pad_due_, pad_changed_, passed_;
};

}  // namespace memosim

#endif
