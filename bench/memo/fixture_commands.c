// The fixture's side of T=0: headers, procedure bytes, data and status.
#include "memosim/bench/memo/fixture.h"

enum { NULL_BYTE = 0x60, MOST_NULL_BYTES = 100, MOST_OPERATIONS = 128 };

uint8_t fixture_command_byte(fixture_command command, unsigned index) {
  const uint8_t header[] = {command.ins == DATASHEET_VERIFY ? 0x00 : 0x80, command.ins, 0,
                            command.address, DATASHEET_WORD_BYTES};
  return index < FIXTURE_HEADER_BYTES
             ? header[index]
             : (uint8_t)(command.word >> 8 * (index - FIXTURE_HEADER_BYTES));
}

static bool sends_word(fixture_command command) {
  return command.ins == DATASHEET_VERIFY || command.ins == DATASHEET_UPDATE;
}

void fixture_open_command(fixture *b, fixture_command command) {
  b->now.ins = command.ins;
  b->now.data_bytes = DATASHEET_WORD_BYTES;
  b->now.burst_bytes = 0;
  b->now.has_sw1 = false;
}

void fixture_send_header(fixture *b, fixture_command command) {
  fixture_open_command(b, command);
  for (unsigned i = 0; i < FIXTURE_HEADER_BYTES; i++) {
    fixture_send(b, fixture_command_byte(command, i), (tester_flaws){0});
  }
}

// Makes the last step, which took any byte, into one that expects this.
static void insist(fixture *b, uint8_t byte) {
  if (b->now.failed) {
    return;
  }
  b->steps[b->now.step_count - 1].value = byte;
  if (b->reading.byte != byte) {
    snprintf(b->reading.why, sizeof b->reading.why, "the card sends %02X, not %02X",
             b->reading.byte, byte);
    b->now.failed = true;
  }
}

// ISO 7816-3 lets NULL bytes go on for ever, so the bench needs a limit of its own. A card that has
// once reached it gets less, or each experiment would wait as long.
static uint8_t receive_procedure_byte(fixture *b) {
  const uint64_t work_cycles = (uint64_t)MOST_OPERATIONS * b->now.setup.duration_cycles;
  const uint64_t last_cycle =
      b->now.tester.cycle + work_cycles + (b->has_stalled ? 0 : 2 * FIXTURE_WAITING_CYCLES);
  for (unsigned nulls = 1;
       fixture_receive(b, TESTER_ANY_BYTE) == NULL_BYTE && !b->now.failed && b->by_datasheet;
       nulls++) {
    if (b->now.tester.cycle > last_cycle || nulls == MOST_NULL_BYTES) {
      b->has_stalled = true;
      insist(b, b->now.ins);
      snprintf(b->reading.why, sizeof b->reading.why,
               "the card sends only NULL bytes; ISO 7816-3 sets no limit to that, and the bench "
               "waits no longer");
    } else {
      insist(b, NULL_BYTE);
    }
  }
  return b->reading.byte;
}

// False if the step has failed or, with `may_end`, SW1 has come instead.
static bool await_acknowledge(fixture *b, bool may_end) {
  fixture_state *now = &b->now;
  if (now->burst_bytes != 0) {
    return !now->failed;
  }
  const uint8_t byte = receive_procedure_byte(b);
  const bool is_single = b->by_datasheet && (byte ^ now->ins) == 0xFF;
  now->has_sw1 = may_end && !is_single && byte != now->ins;
  if (!now->has_sw1) {
    insist(b, is_single ? byte : now->ins);
    now->burst_bytes = is_single ? 1 : now->data_bytes;
  }
  return !now->has_sw1 && !now->failed;
}

void fixture_next_data(fixture *b) {
  if (await_acknowledge(b, false)) {
    b->now.burst_bytes--;
    b->now.data_bytes--;
  }
}

void fixture_send_data(fixture *b, uint8_t byte) {
  fixture_next_data(b);
  fixture_send(b, byte, (tester_flaws){0});
}

uint8_t fixture_receive_data(fixture *b, int32_t byte) {
  fixture_next_data(b);
  return fixture_receive(b, byte);
}

void fixture_begin(fixture *b, fixture_command command, unsigned data_bytes) {
  fixture_send_header(b, command);
  for (unsigned i = 0; i < data_bytes; i++) {
    fixture_send_data(b, fixture_command_byte(command, FIXTURE_HEADER_BYTES + i));
  }
  if (data_bytes < DATASHEET_WORD_BYTES) {
    await_acknowledge(b, false);
  }
}

uint16_t fixture_receive_sw1(fixture *b, uint16_t status, uint16_t other) {
  const uint8_t byte = b->now.has_sw1 ? b->reading.byte : receive_procedure_byte(b);
  status = other != 0 && byte == other >> 8 ? other : status;
  b->now.has_sw1 = false;
  insist(b, (uint8_t)(status >> 8));
  return status;
}

void fixture_receive_status(fixture *b, uint16_t status) {
  fixture_receive_sw1(b, status, 0);
  fixture_receive(b, status & 0xFF);
}

uint32_t fixture_transfer(fixture *b, fixture_command command) {
  // Our chip answers these on the header. Another may go through the data first.
  const bool may_end = command.ins == DATASHEET_RAPID || command.status == DATASHEET_DENIED;
  uint32_t word = 0;
  fixture_send_header(b, command);
  for (unsigned i = 0;
       i < DATASHEET_WORD_BYTES && (b->by_datasheet || !may_end) && await_acknowledge(b, may_end);
       i++) {
    if (command.ins == DATASHEET_READ) {
      word |= (uint32_t)fixture_receive_data(b, TESTER_ANY_BYTE) << 8 * i;
    } else {
      fixture_send_data(b, fixture_command_byte(command, FIXTURE_HEADER_BYTES + i));
    }
  }
  return word;
}

uint32_t fixture_exchange(fixture *b, fixture_command command) {
  const uint32_t word = fixture_transfer(b, command);
  fixture_receive_status(b, command.status);
  return word;
}

void fixture_write_command(FILE *out, fixture_command command) {
  for (unsigned i = 0; i < FIXTURE_HEADER_BYTES + (sends_word(command) ? DATASHEET_WORD_BYTES : 0U);
       i++) {
    fprintf(out, i == 0 ? "%02X" : " %02X", fixture_command_byte(command, i));
  }
  fputc('\n', out);
}
