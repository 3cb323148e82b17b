#include "fixture.h"

#include <stdlib.h>
#include <string.h>

// Sixteen operations on the slowest EEPROM, and then some.
enum { PATIENCE_CYCLES = 3500000 };

static uint32_t etu(const fixture *r) {
  return r->rapid ? 8 : 372;
}

static void logged_set_contacts(void *self, const ms_contacts *contacts) {
  fixture *r = self;
  r->card.ops->set_contacts(r->card.self, contacts);
}

static bool logged_io_drive(const void *self) {
  const fixture *r = self;
  return r->card.ops->io_drive(r->card.self);
}

static uint64_t logged_advance(void *self, uint64_t max_cycles) {
  fixture *r = self;
  const memo_eeprom *eeprom = memo_dut_eeprom(&r->dut);
  const uint64_t op_count = eeprom->op_count;
  const bool drive = logged_io_drive(r);
  const uint64_t cycles = r->card.ops->advance(r->card.self, max_cycles);
  if (logged_io_drive(r) != drive && r->edge_count < FIXTURE_LOG_SIZE) {
    r->edges[r->edge_count++] = fixture_now(r) + cycles;
  }
  if (eeprom->op_count != op_count && r->op_count < FIXTURE_LOG_SIZE) {
    r->op_cycles[r->op_count++] = fixture_now(r) + cycles - 1;
    snprintf(strchr(r->ops, '\0'), 16, eeprom->op.program ? "P%02X=%08X " : "E%02X ",
             eeprom->op.address, eeprom->op.data);
  }
  return cycles;
}

void fixture_open(fixture *r, dut_sim sim) {
  static const ms_card_ops logged = {logged_set_contacts, logged_advance, logged_io_drive};
  uint32_t words[MEMO_WORDS];
  memo_eeprom eeprom;
  error_text error;
  memo_sample_words(words);
  memo_eeprom_init(&eeprom, words);
  *r = (fixture){.contacts = ms_contacts_off()};
  if (!memo_dut_open(&r->dut, &(dut_options){.sim = sim}, &eeprom, &error)) {
    exit(error_report(&error));
  }
  r->card = memo_dut_card(&r->dut);
  kernel_init(&r->kernel, (ms_card){&logged, r});
}

static void check_agreement(const fixture *r) {
  finding why;
  if (memo_dut_failed(&r->dut, &why)) {
    check_true(false, finding_words(&why).text, __FILE__, __LINE__);
  }
}

void fixture_close(fixture *r) {
  check_agreement(r);
  memo_dut_close(&r->dut);
}

void fixture_set_word(fixture *r, uint8_t address, uint32_t value) {
  MEMO_DUT_SET_EEPROM(&r->dut, words[address], value);
}

uint32_t fixture_word(const fixture *r, uint8_t address) {
  return memo_dut_eeprom(&r->dut)->words[address];
}

void fixture_clear_logs(fixture *r) {
  r->edge_count = r->op_count = 0;
  r->ops[0] = '\0';
}

uint64_t fixture_now(const fixture *r) {
  return r->kernel.cycles + 1;
}

void fixture_drive(fixture *r) {
  kernel_port(&r->kernel).ops->drive(&r->kernel, &r->contacts);
}

static uint64_t wait(fixture *r, uint64_t max_periods) {
  return kernel_port(&r->kernel).ops->wait(&r->kernel, max_periods);
}

void fixture_hold(fixture *r, bool level, uint64_t cycles) {
  r->contacts.io = level;
  fixture_drive(r);
  while (cycles > 0) {
    cycles -= wait(r, cycles);
  }
}

void fixture_idle_until(fixture *r, uint64_t cycle) {
  fixture_hold(r, true, cycle > fixture_now(r) ? cycle - fixture_now(r) : 0);
}

void fixture_power_off(fixture *r) {
  r->contacts = ms_contacts_off();
  fixture_drive(r);
}

void fixture_release_reset(fixture *r) {
  r->contacts.vcc_mv = 5000;
  r->contacts.clock_running = true;
  r->contacts.rst = r->rapid = false;
  fixture_hold(r, true, 400);
  r->contacts.rst = true;
  fixture_drive(r);
  r->reset_cycle = fixture_now(r);
  fixture_clear_logs(r);
}

void fixture_reset(fixture *r) {
  uint8_t atr[4];
  fixture_release_reset(r);
  for (size_t i = 0; i < sizeof atr; i++) {
    atr[i] = (uint8_t)fixture_receive(r, 40000);
  }
  CHECK_BYTES(atr, sizeof atr, "3B 02 53 01");
  fixture_finish_character(r);
}

void fixture_send_spoilt(fixture *r, uint8_t byte, uint32_t from, uint32_t length) {
  const unsigned frame = (unsigned)byte << 1 | (unsigned)__builtin_parity(byte) << 9;
  r->sent_cycle = fixture_now(r);
  uint32_t at = 0;
  for (uint32_t bit = 0; bit < 10; bit++) {
    const uint32_t bit_end = (bit + 1) * etu(r) + r->rapid;
    while (at < bit_end) {
      const bool spoilt = at >= from && at < from + length;
      uint32_t end = spoilt ? from + length : at < from ? from : bit_end;
      end = end < bit_end ? end : bit_end;
      fixture_hold(r, ((frame >> bit & 1) != 0) != spoilt, end - at);
      at = end;
    }
  }
  fixture_hold(r, true, 0);
}

void fixture_finish_character(fixture *r) {
  const uint64_t last = r->sent_cycle > r->received_cycle ? r->sent_cycle : r->received_cycle;
  fixture_idle_until(r, last + (r->rapid ? 113 : 4464));
}

static void send_bytes(fixture *r, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) {
    fixture_finish_character(r);
    fixture_send_spoilt(r, bytes[i], 0, 0);
  }
}

void fixture_send(fixture *r, const char *hex) {
  uint8_t bytes[16];
  send_bytes(r, bytes, check_hex(hex, bytes, sizeof bytes));
}

int fixture_receive(fixture *r, uint64_t patience_cycles) {
  fixture_hold(r, true, 0);
  if (r->kernel.io) {
    wait(r, patience_cycles);
  }
  if (r->kernel.io || r->kernel.halted) {
    return -1;
  }
  r->reply_cycle = r->received_cycle < r->sent_cycle ? fixture_now(r) : r->reply_cycle;
  r->received_cycle = fixture_now(r);
  unsigned frame = 0;
  for (unsigned bit = 0; bit < 10; bit++) {
    fixture_idle_until(r, r->received_cycle + bit * etu(r) + etu(r) / 2);
    frame |= (unsigned)r->kernel.io << bit;
  }
  fixture_idle_until(r, r->received_cycle + 10 * etu(r));
  return (frame & 1) == 0 && !__builtin_parity(frame) ? (int)(frame >> 1 & 0xFF) : -1;
}

size_t fixture_exchange(fixture *r, const uint8_t *command, size_t length, uint8_t response[6]) {
  send_bytes(r, command, 5);
  int byte = fixture_receive(r, PATIENCE_CYCLES);
  size_t wanted = 2;
  if (byte == command[1] && byte >> 4 != 6) {
    send_bytes(r, command + 5, length - 5);
    wanted = length == 5 ? 6 : 2;
    byte = fixture_receive(r, PATIENCE_CYCLES);
  }
  size_t count = 0;
  while (byte >= 0) {
    response[count++] = (uint8_t)byte;
    byte = count < wanted ? fixture_receive(r, 5000) : -1;
  }
  fixture_finish_character(r);
  r->rapid |= command[1] == 0x40 && count == 2 && response[0] == 0x90;
  return count;
}

void fixture_expect(fixture *r, const char *command, const char *response, const char *file,
                    int line) {
  uint8_t bytes[9];
  uint8_t got[6];
  fixture_clear_logs(r);
  const size_t length = check_hex(command, bytes, sizeof bytes);
  check_bytes(got, fixture_exchange(r, bytes, length, got), response, file, line);
}

void fixture_save(const fixture *r, fixture_snapshot *snapshot) {
  snapshot->fixture = *r;
  memo_dut_save(&r->dut, &snapshot->dut);
}

void fixture_restore(fixture *r, const fixture_snapshot *snapshot) {
  check_agreement(r);
  *r = snapshot->fixture;
  memo_dut_restore(&r->dut, &snapshot->dut);
}
