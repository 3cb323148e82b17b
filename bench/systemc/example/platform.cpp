// A small virtual platform: a processor's software reaches a GemClub-Memo through a bus and a
// memory-mapped GemCore reader. The card is the model and the RTL in lockstep, on a 4.9 MHz clock
// with jitter. `platform NAME` also writes the contacts to NAME.vcd.
//
//   Processor --- Bus --- Reader === Contacts === MemoCard
#include <tlm_utils/simple_initiator_socket.h>
#include <tlm_utils/simple_target_socket.h>

#include <cstdio>
#include <vector>

#include "memosim/bench/systemc/modules.h"

namespace {

using Bytes = std::vector<uint8_t>;
using memosim::Reader;
using sc_core::sc_time;

constexpr uint64_t kReaderBase = 0x40000000;

// Decodes the reader's addresses, and adds a bus's latency.
class Bus : public sc_core::sc_module {
 public:
  explicit Bus(const sc_core::sc_module_name &name) : sc_module(name) {
    from_processor.register_b_transport(this, &Bus::route);
  }

  tlm_utils::simple_target_socket<Bus> from_processor{"from_processor"};
  tlm_utils::simple_initiator_socket<Bus> to_reader{"to_reader"};

 private:
  void route(tlm::tlm_generic_payload &payload, sc_time &delay) {
    if (payload.get_address() - kReaderBase >= Reader::kSize) {
      payload.set_response_status(tlm::TLM_ADDRESS_ERROR_RESPONSE);
      return;
    }
    payload.set_address(payload.get_address() - kReaderBase);
    delay += sc_time(20, sc_core::SC_NS);
    to_reader->b_transport(payload, delay);
  }
};

// Stands for an instruction-set simulator running the terminal's software.
class Processor : public sc_core::sc_module {
 public:
  explicit Processor(const sc_core::sc_module_name &name) : sc_module(name) {
    SC_HAS_PROCESS(Processor);
    SC_THREAD(run);
  }

  tlm_utils::simple_initiator_socket<Processor> bus{"bus"};
  bool read_back_held = false;

 private:
  void access(tlm::tlm_command command, uint64_t offset, void *data, size_t length) {
    tlm::tlm_generic_payload payload;
    payload.set_command(command);
    payload.set_address(kReaderBase + offset);
    payload.set_data_ptr(static_cast<unsigned char *>(data));
    payload.set_data_length(static_cast<unsigned>(length));
    payload.set_streaming_width(static_cast<unsigned>(length));
    sc_time delay;
    bus->b_transport(payload, delay);
    wait(delay);
    if (payload.is_response_error()) {
      SC_REPORT_ERROR("/platform/bus", payload.get_response_string().c_str());
    }
  }

  // The reader's driver. Returns the status byte, then the data.
  Bytes send(const char *what, uint64_t offset, Bytes request) {
    access(tlm::TLM_WRITE_COMMAND, offset, request.data(), request.size());
    uint32_t length = 0;
    access(tlm::TLM_READ_COMMAND, Reader::kResponseLength, &length, sizeof length);
    Bytes response(length);
    access(tlm::TLM_READ_COMMAND, Reader::kResponse, response.data(), length);
    std::printf("%8.3f ms  %-12s", sc_core::sc_time_stamp().to_seconds() * 1e3, what);
    for (const uint8_t byte : response) {
      std::printf(" %02X", byte);
    }
    std::printf("\n");
    return response;
  }

  void run() {
    send("set mode", Reader::kCommand, {0x01, 0x00, 0x01});  // give the ATR as the card sends it
    send("power up", Reader::kCommand, {0x12});
    send("verify", Reader::kApdu, {0x00, 0x20, 0x00, 0x07, 0x04, 0xAA, 0xAA, 0xAA, 0xAA});
    wait(1, sc_core::SC_MS);  // the software has other work, and the card's clock runs on
    send("update", Reader::kApdu, {0x80, 0xDE, 0x00, 0x10, 0x04, 0x78, 0x56, 0x34, 0x12});
    read_back_held = send("read", Reader::kApdu, {0x80, 0xBE, 0x00, 0x10, 0x04}) ==
                     Bytes{0x00, 0x78, 0x56, 0x34, 0x12, 0x90, 0x00};
    send("power down", Reader::kCommand, {0x11});
  }
};

}  // namespace

int sc_main(int argc, char **argv) {
  memosim::ReaderOptions options;
  options.clock_hz = 4915200;
  options.timing.jitter = 0.05;
  options.timing.io_scatter = 1;

  Processor processor("processor");
  Bus bus("bus");
  Reader reader("reader", options);
  memosim::Contacts contacts("contacts");
  memosim::MemoCard card("card");
  processor.bus.bind(bus.from_processor);
  bus.to_reader.bind(reader.host);
  contacts.connect(reader);
  contacts.connect(card);
  contacts.io.rise_time = sc_time(300, sc_core::SC_NS);

  sc_core::sc_trace_file *waves = argc > 1 ? sc_core::sc_create_vcd_trace_file(argv[1]) : nullptr;
  if (waves != nullptr) {
    waves->set_time_unit(1, sc_core::SC_PS);
    sc_core::sc_trace(waves, contacts.rst, "rst");
    sc_core::sc_trace(waves, contacts.clk, "clk");
    sc_core::sc_trace(waves, contacts.io, "io");
  }
  sc_core::sc_start();  // until the card is off and nothing is left to do
  if (waves != nullptr) {
    sc_core::sc_close_vcd_trace_file(waves);
  }

  std::printf("word 10 holds %08X after %s cycles\n", card.eeprom_word(0x10),
              std::to_string(card.cycles()).c_str());
  return processor.read_back_held ? 0 : 1;
}
