// The testbench's side of T=0: headers, procedure bytes, data and status.
#include "memosim/bench/memo/fixture.h"

enum { NULL_BYTE = 0x60, MOST_NULL_BYTES = 100 };

uint8_t testbench_command_byte(testbench_command command, unsigned index) {
  const uint8_t header[] = {command.ins == TESTBENCH_VERIFY ? 0x00 : 0x80, command.ins, 0,
                            command.address, TESTBENCH_WORD_BYTES};
  return index < TESTBENCH_HEADER_BYTES
             ? header[index]
             : (uint8_t)(command.word >> 8 * (index - TESTBENCH_HEADER_BYTES));
}

static bool sends_word(testbench_command command) {
  return command.ins == TESTBENCH_VERIFY || command.ins == TESTBENCH_UPDATE;
}

void testbench_open_command(testbench *b, testbench_command command) {
  b->now.ins = command.ins;
  b->now.data_bytes = TESTBENCH_WORD_BYTES;
  b->now.burst_bytes = 0;
  b->now.has_sw1 = false;
}

void testbench_send_header(testbench *b, testbench_command command) {
  testbench_open_command(b, command);
  for (unsigned i = 0; i < TESTBENCH_HEADER_BYTES; i++) {
    testbench_send(b, testbench_command_byte(command, i), (tester_flaws){0});
  }
}

// Makes the last step, which took any byte, into one that expects this.
static void insist(testbench *b, uint8_t byte) {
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

static uint8_t receive_procedure_byte(testbench *b) {
  for (unsigned nulls = 0; testbench_receive(b, TESTER_ANY_BYTE) == NULL_BYTE && !b->now.failed &&
                           b->by_datasheet && nulls < MOST_NULL_BYTES;
       nulls++) {
    insist(b, NULL_BYTE);
  }
  return b->reading.byte;
}

// False if the step has failed or, with `may_end`, SW1 has come instead.
static bool await_acknowledge(testbench *b, bool may_end) {
  testbench_state *now = &b->now;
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

void testbench_next_data(testbench *b) {
  if (await_acknowledge(b, false)) {
    b->now.burst_bytes--;
    b->now.data_bytes--;
  }
}

void testbench_send_data(testbench *b, uint8_t byte) {
  testbench_next_data(b);
  testbench_send(b, byte, (tester_flaws){0});
}

uint8_t testbench_receive_data(testbench *b, int32_t byte) {
  testbench_next_data(b);
  return testbench_receive(b, byte);
}

void testbench_begin(testbench *b, testbench_command command, unsigned data_bytes) {
  testbench_send_header(b, command);
  for (unsigned i = 0; i < data_bytes; i++) {
    testbench_send_data(b, testbench_command_byte(command, TESTBENCH_HEADER_BYTES + i));
  }
  if (data_bytes < TESTBENCH_WORD_BYTES) {
    await_acknowledge(b, false);
  }
}

uint16_t testbench_receive_sw1(testbench *b, uint16_t status, uint16_t other) {
  const uint8_t byte = b->now.has_sw1 ? b->reading.byte : receive_procedure_byte(b);
  status = other != 0 && byte == other >> 8 ? other : status;
  b->now.has_sw1 = false;
  insist(b, (uint8_t)(status >> 8));
  return status;
}

void testbench_receive_status(testbench *b, uint16_t status) {
  testbench_receive_sw1(b, status, 0);
  testbench_receive(b, status & 0xFF);
}

uint32_t testbench_transfer(testbench *b, testbench_command command) {
  // Our chip answers these on the header. Another may go through the data first.
  const bool may_end = command.ins == TESTBENCH_RAPID || command.status == TESTBENCH_FORBIDDEN;
  uint32_t word = 0;
  testbench_send_header(b, command);
  for (unsigned i = 0;
       i < TESTBENCH_WORD_BYTES && (b->by_datasheet || !may_end) && await_acknowledge(b, may_end);
       i++) {
    if (command.ins == TESTBENCH_READ) {
      word |= (uint32_t)testbench_receive_data(b, TESTER_ANY_BYTE) << 8 * i;
    } else {
      testbench_send_data(b, testbench_command_byte(command, TESTBENCH_HEADER_BYTES + i));
    }
  }
  return word;
}

uint32_t testbench_exchange(testbench *b, testbench_command command) {
  const uint32_t word = testbench_transfer(b, command);
  testbench_receive_status(b, command.status);
  return word;
}

void testbench_write_command(FILE *out, testbench_command command) {
  for (unsigned i = 0;
       i < TESTBENCH_HEADER_BYTES + (sends_word(command) ? TESTBENCH_WORD_BYTES : 0U); i++) {
    fprintf(out, i == 0 ? "%02X" : " %02X", testbench_command_byte(command, i));
  }
  fputc('\n', out);
}
