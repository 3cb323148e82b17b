// Compiled once for each Verilated build; see MemosimRtl.cmake for the RTL_CORE_ macros.
#include "rtl_core.h"

#include <verilated.h>
#include <verilated_save.h>
#include <verilated_syms.h>
#if VM_COVERAGE
#include <verilated_cov.h>
#endif

#include <algorithm>
#include <cstring>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include RTL_CORE_HEADER

// What eval() calls once the model has started. The rest of eval() serves threaded models, and
// costs a fifth of the time. The function is private, so only a version that we have tried gets it.
#if VERILATOR_VERSION_INTEGER == 5006000
void RTL_CORE_ROOT_EVAL(RTL_CORE_ROOT *root);
#define EVALUATE(chip) RTL_CORE_ROOT_EVAL((chip).rootp)
#else
#define EVALUATE(chip) (chip).eval()
#endif

#ifdef RTL_CORE_TYPES
#if __has_include(RTL_CORE_ENUMS)  // newer versions give them a file of their own
#define INCLUDE_ENUMS ".incbin \"" RTL_CORE_ENUMS "\"\n"
#else
#define INCLUDE_ENUMS ""
#endif
__asm__(".pushsection .rodata\n.Ltypes: .incbin \"" RTL_CORE_TYPES "\"\n" INCLUDE_ENUMS
        ".byte 0\n.popsection");
extern const char TYPES[] __asm__(".Ltypes") __attribute__((visibility("hidden")));
#endif

namespace {

class MemoryWriter final : public VerilatedSerialize {
 public:
  std::vector<uint8_t> bytes;
  void flush() override {
    bytes.insert(bytes.end(), m_bufp, m_cp);
    m_cp = m_bufp;
  }
};

class MemoryReader final : public VerilatedDeserialize {
 public:
  void open(const void *state, size_t size) {
    next_ = static_cast<const uint8_t *>(state);
    left_ = size;
    m_cp = m_endp = m_bufp;
  }

 private:
  void fill() override {
    if (left_ == 0) {
      return;
    }
    const auto kept = static_cast<size_t>(m_endp - m_cp);
    const size_t taken = std::min(left_, bufferSize() - kept);
    std::memmove(m_bufp, m_cp, kept);
    std::memcpy(m_bufp + kept, next_, taken);
    next_ += taken;
    left_ -= taken;
    m_cp = m_bufp;
    m_endp = m_bufp + kept + taken;
  }
  const uint8_t *next_ = nullptr;
  size_t left_ = 0;
};

struct Core {
  VerilatedContext context;
  std::unique_ptr<RTL_CORE_CLASS> chip;
  std::unique_ptr<MemoryWriter> writer;
  std::unique_ptr<MemoryReader> reader;
  std::optional<rtl_stop> stop;
  const VerilatedVar *array = nullptr;  // the open one
  std::vector<uint8_t> array_before;
};

template <typename Chip>
auto select_variant(Chip &chip, uint32_t variant, int) -> decltype(chip.variant_i, bool()) {
  chip.variant_i = static_cast<std::remove_reference_t<decltype(chip.variant_i)>>(variant);
  return chip.variant_i == variant;
}

template <typename Chip>
bool select_variant(Chip &, uint32_t variant, long) {
  return variant == 0;
}

// Verilator finds its context through a thread-local pointer, and several cores may be alive.
Core &enter(void *self) {
  Core &core = *static_cast<Core *>(self);
  Verilated::threadContextp(&core.context);
  return core;
}

// Does nothing for a design that has stopped. rtl_exit.cpp throws the stop.
template <typename Work>
void simulate(Core &core, Work work) {
  try {
    if (!core.stop) {
      work();
    }
  } catch (const rtl_stop &stop) {
    core.stop = stop;
  }
}

const rtl_stop *stopped(void *self) {
  const auto &stop = static_cast<Core *>(self)->stop;
  return stop ? &*stop : nullptr;
}

// Assertions count once RST has first risen. The context keeps this, in a snapshot too.
void set_checking(Core &core, bool checking) {
  core.context.assertOn(checking);
  core.context.fatalOnError(checking);
}

void destroy(void *self) {
  delete &enter(self);
}

// A two-state simulator acts on a reset's edge, not its level, so give it one. The single clock
// edge under reset serves registers behind a reset synchroniser that happened to start low.
void power_on(Core &core, bool random) {
  auto &chip = *core.chip;
  chip.rst_ni = chip.vcc_ok_i = chip.io_i = chip.ee_busy_i = chip.clk_i = 0;
  chip.ee_rdata_i = 0;
  set_checking(core, false);
  core.context.assertOn(!random);  // for those in `initial` blocks
  chip.eval();
  core.context.assertOn(false);
  for (const bool high : {true, false}) {
    chip.rst_ni = chip.vcc_ok_i = high;
    chip.eval();
  }
  for (const bool high : {true, false}) {
    chip.clk_i = high;
    chip.eval();
  }
}

void *create(uint32_t random_seed, uint32_t variant) {
  Core &core = enter(new Core);
  core.context.threads(1);
  core.context.randReset(random_seed != 0 ? 2 : 0);
  core.context.randSeed(static_cast<int>(std::max(random_seed & INT32_MAX, 1U)));
  core.chip = std::make_unique<RTL_CORE_CLASS>(&core.context, "");
  if (!select_variant(*core.chip, variant, 0)) {
    destroy(&core);
    return nullptr;
  }
  simulate(core, [&] { power_on(core, random_seed != 0); });
  return &core;
}

void read_outputs(const RTL_CORE_CLASS &chip, rtl_outputs *out) {
  *out = {chip.io_pull_o != 0,    chip.ee_read_o != 0, chip.ee_req_o != 0,
          chip.ee_program_o != 0, chip.ee_addr_o,      chip.ee_wdata_o};
}

void set(void *self, const rtl_inputs *in, rtl_outputs *out) {
  Core &core = enter(self);
  auto &chip = *core.chip;
  simulate(core, [&] {
    chip.vcc_ok_i = in->vcc_ok;
    chip.rst_ni = in->rst_n;
    chip.io_i = in->io;
    chip.ee_busy_i = in->ee_busy;
    chip.ee_rdata_i = in->ee_rdata;
    if (in->vcc_ok && in->rst_n && !core.context.fatalOnError()) {
      set_checking(core, true);
    }
    chip.eval();
    read_outputs(chip, out);
  });
}

// Takes a new copy of the open array, and says whether it differs from the last.
bool note_array(Core &core) {
  auto &copy = core.array_before;
  const bool changed =
      !copy.empty() && std::memcmp(copy.data(), core.array->datap(), copy.size()) != 0;
  if (changed) {
    std::memcpy(copy.data(), core.array->datap(), copy.size());
  }
  return changed;
}

uint64_t run(void *self, uint64_t max_cycles, rtl_outputs *out) {
  Core &core = enter(self);
  auto &chip = *core.chip;
  const uint8_t io_pull = chip.io_pull_o;
  const bool watching = core.array != nullptr;
  note_array(core);
  uint64_t cycles = 0;
  simulate(core, [&] {
    do {
      cycles++;
      chip.clk_i = 1;
      EVALUATE(chip);
      chip.clk_i = 0;
      EVALUATE(chip);
    } while (cycles < max_cycles &&
             ((chip.io_pull_o ^ io_pull) | chip.ee_read_o | chip.ee_req_o) == 0 &&
             !(watching && note_array(core)));
    read_outputs(chip, out);
  });
  return cycles;
}

template <typename Variable>
auto width_bits(const Variable &variable, int) -> decltype(variable.entBits()) {
  return variable.entBits();
}

template <typename Variable>
unsigned width_bits(const Variable &variable, long) {
  return static_cast<unsigned>(variable.packed().elements());
}

// The path may start at the top module, or at the chip in a harness.
bool open_array(void *self, const char *path, rtl_array_shape *shape) {
  Core &core = enter(self);
  for (const auto &[scope_name, scope] : *core.context.scopeNameMap()) {
    const std::string start = std::string(scope_name) + ".";
    for (const std::string &top :
         {start.substr(0, start.find('.') + 1), std::string("memosim_harness.chip.")}) {
      const std::string whole = top + path;
      const VerilatedVar *found =
          whole.rfind(start, 0) == 0 ? scope->varFind(&whole[start.size()]) : nullptr;
      if (found != nullptr && found->isPublicRW() && found->udims() == 1 &&
          found->vltype() >= VLVT_UINT8 && found->vltype() <= VLVT_UINT64) {
        *shape = {static_cast<unsigned>(found->elements(1)), width_bits(*found, 0)};
        core.array = found;
        core.array_before.resize(size_t{shape->length} * found->entSize());
        return true;
      }
    }
  }
  return false;
}

void read_array(void *self, uint64_t *elements) {
  const Core &core = enter(self);
  const auto *bytes = static_cast<const uint8_t *>(core.array->datap());
  const size_t size = core.array->entSize();
  for (size_t i = 0; i < core.array_before.size() / size; i++) {
    elements[i] = 0;
    std::memcpy(&elements[i], bytes + i * size, size);
  }
}

void write_array(void *self, const uint64_t *elements) {
  Core &core = enter(self);
  auto *bytes = static_cast<uint8_t *>(core.array->datap());
  const size_t size = core.array->entSize();
  for (size_t i = 0; i < core.array_before.size() / size; i++) {
    const uint64_t value = elements[i] & UINT64_MAX >> (64 - width_bits(*core.array, 0));
    std::memcpy(bytes + i * size, &value, size);
  }
  simulate(core, [&] { core.chip->eval(); });
}

#if VM_COVERAGE
constexpr auto save = nullptr;
constexpr auto restore = nullptr;
#else
const void *save(void *self, size_t *size) {
  Core &core = enter(self);
  if (!core.writer) {
    core.writer = std::make_unique<MemoryWriter>();
  }
  core.writer->bytes.clear();
  *core.writer << *core.chip;
  core.writer->flush();
  *size = core.writer->bytes.size();
  return core.writer->bytes.data();
}

void restore(void *self, const void *state, size_t size) {
  Core &core = enter(self);
  if (!core.reader) {
    core.reader = std::make_unique<MemoryReader>();
  }
  // A stop cuts an evaluation short, and leaves triggers that no snapshot holds. Let them fire.
  if (core.stop) {
    core.stop.reset();
    core.context.errorLimit(-1);  // to rtl_exit.cpp: stop for no check
    core.chip->rst_ni = core.chip->vcc_ok_i = 0;
    simulate(core, [&] { core.chip->eval(); });
  }
  core.reader->open(state, size);
  *core.reader >> *core.chip;
  core.stop.reset();
}
#endif

#if RTL_CORE_PROBES
// A longer array is a memory, whose words would swamp the other signals.
constexpr int MOST_ARRAY_ELEMENTS = 64;

void visit_variable(probe signal, const VerilatedVar &variable, probe_visitor *visit,
                    void *context) {
  if (variable.udims() == 0) {
    visit(context, &signal);
  } else if (variable.udims() == 1 && variable.elements(1) <= MOST_ARRAY_ELEMENTS) {
    const std::string array = signal.name;
    for (int index = variable.low(1); index <= variable.high(1); index++) {
      const std::string name = array + "[" + std::to_string(index) + "]";
      signal.name = name.c_str();
      signal.value = variable.datapAdjustIndex(variable.datap(), 1, index);
      visit(context, &signal);
    }
  }
}

void visit_probes(void *self, probe_visitor *visit, void *context) {
#ifdef RTL_CORE_TYPES
  const probe types = {"", "", 0, 0, TYPES};
  visit(context, &types);
#endif
  for (const auto &[scope_name, scope] : *enter(self).context.scopeNameMap()) {
    // TOP only repeats the ports of the top module.
    if (scope->varsp() == nullptr || std::strcmp(scope_name, "TOP") == 0) {
      continue;
    }
    for (const auto &[name, variable] : *scope->varsp()) {
      if (!variable.isParam() && variable.vltype() != VLVT_STRING) {
        visit_variable(
            {scope_name, name, width_bits(variable, 0), variable.entSize(), variable.datap()},
            variable, visit, context);
      }
    }
  }
}
#else
constexpr auto visit_probes = nullptr;
#endif

#if VM_COVERAGE
void write_coverage(void *self, const char *path) {
  enter(self).context.coveragep()->write(path);
}
#else
constexpr auto write_coverage = nullptr;
#endif

}  // namespace

extern "C" __attribute__((visibility("default"))) const rtl_core_ops RTL_CORE_SYMBOL = {
    create,         destroy, set,        run,        save,        restore, visit_probes,
    write_coverage, stopped, open_array, read_array, write_array, nullptr, nullptr};
