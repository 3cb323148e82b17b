#include "rig.h"

#include <stdlib.h>
#include <string.h>

// Sixteen operations on the slowest EEPROM, and then some.
enum { PATIENCE_CYCLES = 3500000 };

static uint32_t etu(const rig *r) {
  return r->rapid ? 8 : 372;
}

static void logged_set_contacts(void *self, const ms_contacts *contacts) {
  rig *r = self;
  r->card.ops->set_contacts(r->card.self, contacts);
}

static bool logged_io_drive(const void *self) {
  const rig *r = self;
  return r->card.ops->io_drive(r->card.self);
}

static uint64_t logged_advance(void *self, uint64_t max_cycles) {
  rig *r = self;
  const memo_eeprom *eeprom = memo_dut_eeprom(&r->dut);
  const uint64_t op_count = eeprom->op_count;
  const bool drive = logged_io_drive(r);
  const uint64_t cycles = r->card.ops->advance(r->card.self, max_cycles);
  if (logged_io_drive(r) != drive && r->edge_count < RIG_LOG_SIZE) {
    r->edges[r->edge_count++] = rig_now(r) + cycles;
  }
  if (eeprom->op_count != op_count && r->op_count < RIG_LOG_SIZE) {
    r->op_cycles[r->op_count++] = rig_now(r) + cycles - 1;
    snprintf(strchr(r->ops, '\0'), 16, eeprom->op.program ? "P%02X=%08X " : "E%02X ",
             eeprom->op.address, eeprom->op.data);
  }
  return cycles;
}

void rig_open(rig *r, dut_sim sim) {
  static const ms_card_ops logged = {logged_set_contacts, logged_advance, logged_io_drive};
  uint32_t words[MEMO_WORDS];
  memo_eeprom eeprom;
  error_text error;
  memo_sample_words(words);
  memo_eeprom_init(&eeprom, words);
  *r = (rig){.contacts = ms_contacts_off()};
  if (!memo_dut_open(&r->dut, &(dut_options){.sim = sim}, &eeprom, &error)) {
    exit(error_report(&error));
  }
  r->card = memo_dut_card(&r->dut);
  kernel_init(&r->kernel, (ms_card){&logged, r});
}

static void check_agreement(const rig *r) {
  finding why;
  if (memo_dut_failed(&r->dut, &why)) {
    check_true(false, finding_words(&why).text, __FILE__, __LINE__);
  }
}

void rig_close(rig *r) {
  check_agreement(r);
  memo_dut_close(&r->dut);
}

void rig_set_word(rig *r, uint8_t address, uint32_t value) {
  MEMO_DUT_SET_EEPROM(&r->dut, words[address], value);
}

uint32_t rig_word(const rig *r, uint8_t address) {
  return memo_dut_eeprom(&r->dut)->words[address];
}

void rig_clear_logs(rig *r) {
  r->edge_count = r->op_count = 0;
  r->ops[0] = '\0';
}

uint64_t rig_now(const rig *r) {
  return r->kernel.cycles + 1;
}

void rig_drive(rig *r) {
  kernel_port(&r->kernel).ops->drive(&r->kernel, &r->contacts);
}

static uint64_t wait(rig *r, uint64_t max_periods) {
  return kernel_port(&r->kernel).ops->wait(&r->kernel, max_periods);
}

void rig_hold(rig *r, bool level, uint64_t cycles) {
  r->contacts.io = level;
  rig_drive(r);
  while (cycles > 0) {
    cycles -= wait(r, cycles);
  }
}

void rig_idle_until(rig *r, uint64_t cycle) {
  rig_hold(r, true, cycle > rig_now(r) ? cycle - rig_now(r) : 0);
}

void rig_power_off(rig *r) {
  r->contacts = ms_contacts_off();
  rig_drive(r);
}

void rig_release_reset(rig *r) {
  r->contacts.vcc_mv = 5000;
  r->contacts.clock_running = true;
  r->contacts.rst = r->rapid = false;
  rig_hold(r, true, 400);
  r->contacts.rst = true;
  rig_drive(r);
  r->reset_cycle = rig_now(r);
  rig_clear_logs(r);
}

void rig_reset(rig *r) {
  uint8_t atr[4];
  rig_release_reset(r);
  for (size_t i = 0; i < sizeof atr; i++) {
    atr[i] = (uint8_t)rig_receive(r, 40000);
  }
  CHECK_BYTES(atr, sizeof atr, "3B 02 53 01");
  rig_finish_character(r);
}

void rig_send_spoilt(rig *r, uint8_t byte, uint32_t from, uint32_t length) {
  const unsigned frame = (unsigned)byte << 1 | (unsigned)__builtin_parity(byte) << 9;
  r->sent_cycle = rig_now(r);
  uint32_t at = 0;
  for (uint32_t bit = 0; bit < 10; bit++) {
    const uint32_t bit_end = (bit + 1) * etu(r) + r->rapid;
    while (at < bit_end) {
      const bool spoilt = at >= from && at < from + length;
      uint32_t end = spoilt ? from + length : at < from ? from : bit_end;
      end = end < bit_end ? end : bit_end;
      rig_hold(r, ((frame >> bit & 1) != 0) != spoilt, end - at);
      at = end;
    }
  }
  rig_hold(r, true, 0);
}

void rig_finish_character(rig *r) {
  const uint64_t last = r->sent_cycle > r->received_cycle ? r->sent_cycle : r->received_cycle;
  rig_idle_until(r, last + (r->rapid ? 113 : 4464));
}

static void send_bytes(rig *r, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) {
    rig_finish_character(r);
    rig_send_spoilt(r, bytes[i], 0, 0);
  }
}

void rig_send(rig *r, const char *hex) {
  uint8_t bytes[16];
  send_bytes(r, bytes, check_hex(hex, bytes, sizeof bytes));
}

int rig_receive(rig *r, uint64_t patience_cycles) {
  rig_hold(r, true, 0);
  if (r->kernel.io) {
    wait(r, patience_cycles);
  }
  if (r->kernel.io || r->kernel.halted) {
    return -1;
  }
  r->reply_cycle = r->received_cycle < r->sent_cycle ? rig_now(r) : r->reply_cycle;
  r->received_cycle = rig_now(r);
  unsigned frame = 0;
  for (unsigned bit = 0; bit < 10; bit++) {
    rig_idle_until(r, r->received_cycle + bit * etu(r) + etu(r) / 2);
    frame |= (unsigned)r->kernel.io << bit;
  }
  rig_idle_until(r, r->received_cycle + 10 * etu(r));
  return (frame & 1) == 0 && !__builtin_parity(frame) ? (int)(frame >> 1 & 0xFF) : -1;
}

size_t rig_exchange(rig *r, const uint8_t *command, size_t length, uint8_t response[6]) {
  send_bytes(r, command, 5);
  int byte = rig_receive(r, PATIENCE_CYCLES);
  size_t wanted = 2;
  if (byte == command[1] && byte >> 4 != 6) {
    send_bytes(r, command + 5, length - 5);
    wanted = length == 5 ? 6 : 2;
    byte = rig_receive(r, PATIENCE_CYCLES);
  }
  size_t count = 0;
  while (byte >= 0) {
    response[count++] = (uint8_t)byte;
    byte = count < wanted ? rig_receive(r, 5000) : -1;
  }
  rig_finish_character(r);
  r->rapid |= command[1] == 0x40 && count == 2 && response[0] == 0x90;
  return count;
}

void rig_expect(rig *r, const char *command, const char *response, const char *file, int line) {
  uint8_t bytes[9];
  uint8_t got[6];
  rig_clear_logs(r);
  const size_t length = check_hex(command, bytes, sizeof bytes);
  check_bytes(got, rig_exchange(r, bytes, length, got), response, file, line);
}

void rig_save(const rig *r, rig_snapshot *snapshot) {
  snapshot->rig = *r;
  memo_dut_save(&r->dut, &snapshot->dut);
}

void rig_restore(rig *r, const rig_snapshot *snapshot) {
  check_agreement(r);
  *r = snapshot->rig;
  memo_dut_restore(&r->dut, &snapshot->dut);
}
