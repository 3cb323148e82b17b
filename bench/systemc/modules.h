// The card and the reader as SystemC modules, joined by contacts in continuous time.
// docs/guides/systemc.md is the manual, and example/platform.cpp a whole platform.
#ifndef MEMOSIM_BENCH_SYSTEMC_MODULES_H
#define MEMOSIM_BENCH_SYSTEMC_MODULES_H

#include <cstdint>
#include <memory>
#include <string>
#include <systemc>
#include <tlm>

#include "memosim/model/iso7816/card.h"

namespace memosim {

// An open-drain line with its pull-up. Drivers write 0 or Z. It reads 1 once all of them have let
// go for `rise_time`, and X while one drives 1 against another's 0.
class IoWire : public sc_core::sc_signal_resolved {
 public:
  explicit IoWire(const char *name);
  sc_core::sc_time rise_time;

 protected:
  void update() override;

 private:
  bool pulled_ = true;
  sc_core::sc_time high_from_;
  sc_core::sc_event risen_;
};

// The wires between one reader and one card.
class Contacts : public sc_core::sc_module {
 public:
  explicit Contacts(const sc_core::sc_module_name &name) : sc_module(name) {}

  sc_core::sc_signal<uint32_t> vcc_mv{"vcc_mv"};
  sc_core::sc_signal<bool> rst{"rst"};
  sc_core::sc_signal<bool> clk{"clk"};
  IoWire io{"io"};

  // Binds the four ports of a card or a reader.
  template <typename Module>
  void connect(Module &module) {
    module.vcc_mv(vcc_mv);
    module.rst(rst);
    module.clk(clk);
    module.io(io);
  }
};

// Any ms_card on pins. It takes its inputs at each rising edge of CLK, except that RST low and
// loss of Vcc act at once. On a plain resolved signal it reads Z as high.
class Card : public sc_core::sc_module {
 public:
  // The card stays the caller's.
  Card(const sc_core::sc_module_name &name, ms_card card);

  sc_core::sc_in<uint32_t> vcc_mv{"vcc_mv"};
  sc_core::sc_in<bool> rst{"rst"};
  sc_core::sc_in<bool> clk{"clk"};
  sc_core::sc_inout_resolved io{"io"};

  // From a rising edge to the I/O pad. Keep it below a clock period.
  sc_core::sc_time output_delay{10, sc_core::SC_NS};

  // Rising edges so far.
  uint64_t cycles() const;

 protected:
  // Why the card cannot go on, or "". Any other answer is reported once, as an error of the type
  // "/memosim/card", and the card takes no more edges.
  virtual std::string failure() const;
  ms_card card_;

 private:
  void react();
  void drive_pad();
  void follow_card(const sc_core::sc_time &delay);

  sc_core::sc_event pad_due_;
  uint64_t cycles_ = 0;
  bool released_ = true;
  bool stuck_ = false;
  bool failed_ = false;
};

struct MemoOptions {
  enum class Sim { kModel, kRtl, kBoth };
  Sim sim = Sim::kBoth;        // kBoth is lockstep: a mismatch is the card's failure
  std::string image;           // a card image; empty for the sample card
  std::string rtl_module;      // from memosim_rtl_module(); empty for the built-in RTL
  uint32_t eeprom_cycles = 0;  // of one erase or program; 0 for the default
  uint64_t tear_seed = 0;
};

// The GemClub-Memo with its EEPROM.
class MemoCard : public Card {
 public:
  // Throws std::runtime_error if the options cannot be met.
  explicit MemoCard(const sc_core::sc_module_name &name, const MemoOptions &options = {});
  ~MemoCard() override;

  // Throws std::out_of_range past the last word.
  uint32_t eeprom_word(unsigned address) const;

 protected:
  std::string failure() const override;

 private:
  struct Chip;
  std::unique_ptr<Chip> chip_;
};

// How far the reader's edges stray from the ideal. The same seed gives the same edges.
struct Timing {
  static constexpr double kMaxJitter = 0.2;
  double jitter = 0;      // each CLK edge is early or late by up to this part of a period
  double io_scatter = 0;  // each I/O edge follows the fall of CLK by up to this part, 0..1
  uint64_t seed = 1;
};

struct ReaderOptions {
  uint32_t clock_hz = MS_DEFAULT_CLOCK_HZ;
  bool rapid = true;  // follow a Memo into rapid mode
  Timing timing;
};

// The GemCore reader behind a TLM-2.0 socket. A write returns when the reader has answered, so it
// takes simulated time; CLK runs on between commands while the card is powered.
class Reader : public sc_core::sc_module {
 public:
  static constexpr uint64_t kCommand = 0x000;         // write: a GemCore command
  static constexpr uint64_t kApdu = 0x400;            // write: an APDU for the card
  static constexpr uint64_t kResponseLength = 0x800;  // read: a uint32_t, the status byte included
  static constexpr uint64_t kResponse = 0xC00;        // read, from any offset: status, then data
  static constexpr uint64_t kSize = 0x1000;

  // Throws std::runtime_error if the options cannot be met.
  explicit Reader(const sc_core::sc_module_name &name, const ReaderOptions &options = {});
  ~Reader() override;

  tlm::tlm_target_socket<> host{"host"};
  sc_core::sc_out<uint32_t> vcc_mv{"vcc_mv"};
  sc_core::sc_out<bool> rst{"rst"};
  sc_core::sc_out<bool> clk{"clk"};
  sc_core::sc_inout_resolved io{"io"};

 private:
  class Firmware;
  std::unique_ptr<Firmware> firmware_;
};

}  // namespace memosim

#endif
