#include <stdexcept>

extern "C" {
#include "memosim/bench/memo/memo_kind.h"
}
#include "memosim/bench/systemc/modules.h"

namespace memosim {

struct MemoCard::Chip {
  std::unique_ptr<void, void (*)(void *)> self{nullptr, memo_card_kind.close};
  const memo_dut *dut() const {
    return static_cast<const memo_dut *>(self.get());
  }
};

MemoCard::MemoCard(const sc_core::sc_module_name &name, const MemoOptions &options)
    : Card(name, {}), chip_(std::make_unique<Chip>()) {
  if (options.eeprom_cycles != 0 && (options.eeprom_cycles < MEMO_EEPROM_MIN_CYCLES ||
                                     options.eeprom_cycles > MEMO_EEPROM_MAX_CYCLES)) {
    throw std::runtime_error("eeprom_cycles must be " + std::to_string(MEMO_EEPROM_MIN_CYCLES) +
                             " to " + std::to_string(MEMO_EEPROM_MAX_CYCLES));
  }
  card_options wanted = {};
  wanted.image = options.image.empty() ? nullptr : options.image.c_str();
  wanted.dut.rtl_module = options.rtl_module.empty() ? nullptr : options.rtl_module.c_str();
  wanted.dut.sim = options.sim == MemoOptions::Sim::kModel ? SIM_MODEL
                   : options.sim == MemoOptions::Sim::kRtl ? SIM_RTL
                                                           : SIM_BOTH;
  wanted.eeprom_cycles = options.eeprom_cycles;
  wanted.tear_seed = options.tear_seed;
  error_text error;
  chip_->self.reset(memo_card_kind.open(&wanted, &error));
  if (!chip_->self) {
    throw std::runtime_error(error.text);
  }
  card_ = memo_card_kind.card(chip_->self.get());
}

MemoCard::~MemoCard() = default;

uint32_t MemoCard::eeprom_word(unsigned address) const {
  if (address >= MEMO_WORDS) {
    throw std::out_of_range("the Memo has no word " + std::to_string(address));
  }
  return memo_dut_eeprom(chip_->dut())->words[address];
}

std::string MemoCard::failure() const {
  finding why;
  return memo_dut_failed(chip_->dut(), &why) ? std::string(finding_words(&why).text) : "";
}

}  // namespace memosim
