#include "memosim/model/gemclub/t0.h"

#include <string.h>

enum { PPSS = 0xFF, PPS1_PRESENT = 0x10, PPS0_PROTOCOL_AND_RFU = 0x8F, DEFAULT_PPS1 = 0x11 };

static void send_bytes(gemclub_t0 *t0, const uint8_t *bytes, size_t length) {
  memcpy(&t0->reply[t0->reply_bytes], bytes, length);
  t0->reply_bytes += length;
}

static void await_header(gemclub_t0 *t0) {
  t0->state = GEMCLUB_T0_HEADER;
  t0->received_bytes = 0;
}

static void send_status(gemclub_t0 *t0, gemclub_status status) {
  send_bytes(t0, (const uint8_t[]){(uint8_t)(status >> 8), (uint8_t)status}, 2);
  await_header(t0);
}

static void acknowledge(gemclub_t0 *t0) {
  send_bytes(t0, &t0->received[1], 1);
}

void gemclub_t0_start(gemclub_t0 *t0) {
  static const uint8_t ATR[] = {0x3B, 0x68, 0x00, 0x00, 0x80, 0x66,
                                0xA2, 0x06, 0x02, 0x01, 0x32, 0x0E};
  *t0 = (gemclub_t0){.state = GEMCLUB_T0_AFTER_ATR};
  send_bytes(t0, ATR, sizeof ATR);
}

// The ATR offers only T=0 at the default speed, so that is all a PPS can settle on.
static void take_pps_byte(gemclub_t0 *t0) {
  const uint8_t *request = t0->received;
  const size_t optional_bytes =
      (request[1] >> 4 & 1U) + (request[1] >> 5 & 1U) + (request[1] >> 6 & 1U);
  if (t0->received_bytes < 3 + optional_bytes) {
    return;
  }
  uint8_t check = 0;
  for (size_t i = 0; i < t0->received_bytes; i++) {
    check ^= request[i];
  }
  if (check != 0 || (request[1] & PPS0_PROTOCOL_AND_RFU) != 0) {
    t0->state = GEMCLUB_T0_MUTE;
    return;
  }
  if ((request[1] & PPS1_PRESENT) && request[2] == DEFAULT_PPS1) {
    send_bytes(
        t0, (const uint8_t[]){PPSS, PPS1_PRESENT, DEFAULT_PPS1, PPSS ^ PPS1_PRESENT ^ DEFAULT_PPS1},
        4);
  } else {
    send_bytes(t0, (const uint8_t[]){PPSS, 0x00, PPSS}, 3);
  }
  await_header(t0);
}

static void run_command(gemclub_t0 *t0, gemclub_os *os) {
  gemclub_bytes outgoing;
  const gemclub_status status = gemclub_os_run(os, t0->received, &outgoing);
  if (outgoing.length != 0) {
    acknowledge(t0);
    send_bytes(t0, outgoing.bytes, outgoing.length);
  }
  send_status(t0, status);
}

static void take_header(gemclub_t0 *t0, gemclub_os *os) {
  const gemclub_status status = gemclub_os_accept(os, t0->received, &t0->data_bytes);
  if (status != GEMCLUB_OK) {
    send_status(t0, status);
  } else if (t0->data_bytes == 0) {
    run_command(t0, os);
  } else {
    acknowledge(t0);
    t0->state = GEMCLUB_T0_DATA;
  }
}

void gemclub_t0_receive(gemclub_t0 *t0, gemclub_os *os, uint8_t byte) {
  if (t0->state == GEMCLUB_T0_MUTE) {
    return;
  }
  if (t0->state == GEMCLUB_T0_AFTER_ATR) {
    t0->state = byte == PPSS ? GEMCLUB_T0_PPS : GEMCLUB_T0_HEADER;
  }
  t0->reply_bytes = 0;
  t0->sent_bytes = 0;
  t0->reply_awaits_eeprom = t0->state != GEMCLUB_T0_PPS;
  t0->received[t0->received_bytes++] = byte;
  if (t0->state == GEMCLUB_T0_PPS) {
    take_pps_byte(t0);
  } else if (t0->state == GEMCLUB_T0_HEADER && t0->received_bytes == GEMCLUB_HEADER_BYTES) {
    take_header(t0, os);
  } else if (t0->state == GEMCLUB_T0_DATA &&
             t0->received_bytes == GEMCLUB_HEADER_BYTES + t0->data_bytes) {
    run_command(t0, os);
  }
}
