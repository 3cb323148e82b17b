// The card at its contacts, to the cycle, against ISO 7816-3's timing.
#include <string.h>

#include "memosim/model/gemclub/card.h"
#include "memosim/model/gemclub/factory.h"
#include "memosim/tests/support/check.h"

enum { ETU = 372, FAST_ETU = 32, NOTHING = -1, PATIENCE_CYCLES = 400000 };

static gemclub_card chip;
static ms_card card;
static ms_contacts contacts;
static bool reader_io;
static uint64_t cycle;  // the coming one
static uint64_t start;  // of the last character
static unsigned etu;

static bool line(void) {
  return reader_io && card.ops->io_drive(card.self);
}

static void pass(uint64_t most_cycles) {
  contacts.io = line();
  card.ops->set_contacts(card.self, &contacts);
  cycle += card.ops->advance(card.self, most_cycles);
}

static void run_to(uint64_t target) {
  while (cycle < target) {
    pass(target - cycle);
  }
}

static void drive(bool level, uint64_t until) {
  reader_io = level;
  run_to(until);
  reader_io = true;
}

// Reads a character, checking every cycle's level against its bit, and stops at 10 etu.
static int receive(void) {
  for (const uint64_t limit = cycle + PATIENCE_CYCLES; line();) {
    if (cycle == limit) {
      return NOTHING;
    }
    pass(limit - cycle);
  }
  start = cycle;
  unsigned frame = 0;
  for (unsigned bit = 0; bit < 10; bit++) {
    const bool level = line();
    frame |= (unsigned)level << bit;
    pass(etu);
    CHECK_EQ(cycle, start + (bit + 1) * etu);
  }
  CHECK(line());
  CHECK_EQ(__builtin_parity(frame), 0);
  return (int)(frame >> 1 & 0xFF);
}

static void expect(const char *hex) {
  uint8_t bytes[32];
  const size_t length = check_hex(hex, bytes, sizeof bytes);
  for (size_t i = 0; i < length; i++) {
    const uint64_t previous = start;
    CHECK_EQ(receive(), bytes[i]);
    CHECK(i == 0 || start - previous == 12ULL * etu);
  }
  run_to(start + 12ULL * etu);
}

static void send_frame(uint8_t byte, bool good_parity) {
  const unsigned frame = (unsigned)(__builtin_parity(byte) == good_parity) << 9 | byte * 2U;
  start = cycle;
  for (unsigned bit = 0; bit < 10; bit++) {
    drive(frame >> bit & 1, start + (bit + 1) * etu);
  }
}

static void send(const char *hex) {
  uint8_t bytes[32];
  const size_t length = check_hex(hex, bytes, sizeof bytes);
  for (size_t i = 0; i < length; i++) {
    send_frame(bytes[i], true);
    run_to(start + 11ULL * etu);
    CHECK(line());
    run_to(start + 12ULL * etu);
  }
}

static void reset(void) {
  contacts.rst = false;
  pass(400);
  contacts.rst = true;
  etu = ETU;
}

static void power_up(uint32_t operation_cycles) {
  const gemclub_memory memory = gemclub_factory_sample(false);
  gemclub_card_init(&chip, &memory, operation_cycles, 0);
  card = gemclub_card_contacts(&chip);
  contacts = (ms_contacts){.vcc_mv = 5000, .clock_hz = MS_DEFAULT_CLOCK_HZ, .clock_running = true};
  reader_io = true;
  reset();
}

static void take_atr(void) {
  const uint64_t released = cycle;
  expect("3B 68 00 00 80 66 A2 06 02 01 32 0E");
  CHECK_EQ(start - 11 * 12 * ETU - released, 1024);
}

static void read_ctc(void) {
  send("80 CA 27 01 02");
  const uint64_t header_end = start;
  expect("CA 00 05 90 00");
  CHECK_EQ(start - 4ULL * 12 * etu - header_end, 16 * etu);
}

static void refuses_bad_parity_and_ignores_glitches(void) {
  power_up(4096);
  take_atr();
  drive(false, cycle + ETU / 4);
  run_to(cycle + ETU);
  send_frame(0x80, false);
  pass(10ULL * ETU);
  CHECK_EQ(cycle - start, 21 * ETU / 2);
  CHECK(!line());
  pass(10ULL * ETU);
  CHECK_EQ(cycle - start, 12 * ETU);
  run_to(start + 13ULL * ETU);
  read_ctc();
}

static void refuse(void) {
  run_to(start + 21 * ETU / 2);
  drive(false, start + 25 * ETU / 2);
}

static void repeats_five_times_in_all(void) {
  power_up(4096);
  for (int i = 0; i < 4; i++) {
    const uint64_t previous = start;
    CHECK_EQ(receive(), 0x3B);
    CHECK(i == 0 || start - previous == 14ULL * ETU);
    refuse();
  }
  expect("3B");
  for (int i = 0; i < 5; i++) {
    CHECK_EQ(receive(), 0x68);
    refuse();
  }
  CHECK_EQ(receive(), NOTHING);
  reset();
  take_atr();
}

static void reset_frees_the_line_at_once(void) {
  power_up(4096);
  pass(PATIENCE_CYCLES);
  CHECK(!line());
  contacts.vcc_mv = 0;
  card.ops->set_contacts(card.self, &contacts);
  CHECK(line());
  CHECK_EQ(receive(), NOTHING);
}

static void speed_changes_after_the_status_word(void) {
  power_up(4096);
  take_atr();
  send("80 14 00 95 00");
  expect("90");
  CHECK_EQ(receive(), 0x00);
  refuse();
  expect("00");
  etu = FAST_ETU;
  read_ctc();
  send("80 14 00 11 00");
  expect("90 00");
  etu = ETU;
  read_ctc();
  send("80 14 00 95 00");
  expect("90 00");
  reset();
  take_atr();
  read_ctc();
}

static void pps_settles_on_the_default(void) {
  static const char *const EXCHANGES[][2] = {{"FF 10 11 FE", "FF 10 11 FE"},
                                             {"FF 10 95 7A", "FF 00 FF"},
                                             {"FF 70 11 00 00 9E", "FF 10 11 FE"},
                                             {"FF 00 FF", "FF 00 FF"},
                                             {"FF 01 FE", NULL},
                                             {"FF 00 FE", NULL}};
  for (size_t i = 0; i < sizeof EXCHANGES / sizeof EXCHANGES[0]; i++) {
    check_context("PPS %s", EXCHANGES[i][0]);
    power_up(4096);
    take_atr();
    send(EXCHANGES[i][0]);
    if (EXCHANGES[i][1] == NULL) {
      send("80 CA 27 01 02");
      CHECK_EQ(receive(), NOTHING);
    } else {
      expect(EXCHANGES[i][1]);
      send("FF 00 FF 00 00");  // no longer a PPS
      expect("6E 00");
      read_ctc();
    }
  }
}

// A wrong MAC stores the CTC and an attempt: a log over two words, the flag, two bytes, the flag.
static void null_bytes_bridge_slow_writes(void) {
  enum { OPERATION_CYCLES = 200000, OPERATIONS = 2 * (2 + 1 + 2 + 1) };
  power_up(OPERATION_CYCLES);
  take_atr();
  send("80 E4 06 01 08");
  expect("E4");
  send("00 00 00 00 00 00 00 00");
  const uint64_t received = start + 19 * ETU / 2;
  int byte = 0;
  int nulls = 0;
  while ((byte = receive()) == 0x60) {
    nulls++;
  }
  CHECK_EQ(byte, 0x63);
  CHECK_EQ(nulls, OPERATIONS * OPERATION_CYCLES / (960 * ETU));
  CHECK_EQ(start, received + (uint64_t)OPERATIONS * OPERATION_CYCLES + 1);
}

// RST falls as the wrong MAC's attempt is about to be stored, and then long after it has been.
static void reset_stops_writes_and_spares_idle_cells(void) {
  static const struct {
    uint64_t wait_cycles;
    const char *ctc;
  } CUTS[] = {{0, "CA 00 05 90 00"}, {100000, "CA 00 06 90 00"}};
  for (size_t i = 0; i < sizeof CUTS / sizeof CUTS[0]; i++) {
    power_up(4096);
    take_atr();
    send("80 E4 06 01 08");
    expect("E4");
    send("00 00 00 00 00 00 00 00");
    run_to(cycle + CUTS[i].wait_cycles);
    const gemclub_memory before = chip.os.eeprom.cells;
    for (int resets = 0; resets < 8; resets++) {
      reset();
      take_atr();
    }
    CHECK(i == 0 || memcmp(before.bytes, chip.os.eeprom.cells.bytes, sizeof before.bytes) == 0);
    send("80 CA 27 01 02");
    expect(CUTS[i].ctc);
  }
}

int main(void) {
  RUN(refuses_bad_parity_and_ignores_glitches);
  RUN(repeats_five_times_in_all);
  RUN(reset_frees_the_line_at_once);
  RUN(speed_changes_after_the_status_word);
  RUN(pps_settles_on_the_default);
  RUN(null_bytes_bridge_slow_writes);
  RUN(reset_stops_writes_and_spares_idle_cells);
  return check_verdict();
}
