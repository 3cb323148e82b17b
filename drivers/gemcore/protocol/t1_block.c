#include "memosim/drivers/gemcore/protocol/t1_block.h"

#include <string.h>

#include "memosim/drivers/gemcore/protocol/parameters.h"

enum { NAD, PCB, LEN, PROLOGUE_BYTES, MAX_FRAME_BYTES = PROLOGUE_BYTES + UINT8_MAX + 2 };

// Writes the code for the first `length` bytes and returns its size. The CRC is that of ISO 13239
// as readers and cards use it: preset to ones, not inverted, high byte first.
static size_t compute_edc(const uint8_t *frame, size_t length, bool crc, uint8_t *edc) {
  unsigned sum = crc ? 0xFFFF : 0;
  for (size_t i = 0; i < length; i++) {
    sum ^= frame[i];
    for (unsigned bit = 0; crc && bit < 8; bit++) {
      sum = sum >> 1 ^ ((sum & 1) != 0 ? 0x8408 : 0);
    }
  }
  if (crc) {
    *edc++ = (uint8_t)(sum >> 8);
  }
  *edc = (uint8_t)sum;
  return crc ? 2 : 1;
}

gemcore_status gemcore_send_block(gemcore_link *link, const gemcore_block *block) {
  uint8_t frame[MAX_FRAME_BYTES] = {[PCB] = block->pcb, [LEN] = block->length};
  memcpy(&frame[PROLOGUE_BYTES], block->inf, block->length);
  const size_t length = PROLOGUE_BYTES + (size_t)block->length;
  const size_t edc_bytes = compute_edc(frame, length, link->slot->parameters.crc, &frame[length]);
  return gemcore_send(link, frame, length + edc_bytes);
}

static bool is_well_formed(const gemcore_block *block, uint8_t ifsd) {
  if (block->pcb < GEMCORE_T1_R) {
    return (block->pcb & 0x1F) == 0 && block->length <= ifsd;
  }
  if (block->pcb < GEMCORE_T1_RESYNCH) {
    return (block->pcb & ~GEMCORE_T1_R_SEQUENCE) <= (GEMCORE_T1_R | GEMCORE_T1_OTHER_ERROR) &&
           block->length == 0;
  }
  switch (block->pcb & ~GEMCORE_T1_RESPONSE) {
    case GEMCORE_T1_RESYNCH:
    case GEMCORE_T1_ABORT:
      return block->length == 0;
    case GEMCORE_T1_IFS:
      return block->length == 1 && block->inf[0] != 0 && block->inf[0] <= GEMCORE_T1_MAX_INF;
    case GEMCORE_T1_WTX:
      return block->length == 1 && block->inf[0] != 0;
    default:
      return false;
  }
}

static gemcore_status receive_frame(gemcore_link *link, uint64_t wait_cycles, uint8_t *frame) {
  const bool crc = link->slot->parameters.crc;
  const size_t edc_bytes = crc ? 2 : 1;
  bool damaged = false;
  for (size_t i = 0; i < PROLOGUE_BYTES + frame[LEN] + edc_bytes; i++) {
    const gemcore_status status = gemcore_receive(link, wait_cycles, &frame[i]);
    if (status != GEMCORE_OK && status != GEMCORE_PARITY_ERROR) {
      return status == GEMCORE_MUTE && damaged ? GEMCORE_PARITY_ERROR : status;
    }
    damaged = damaged || status == GEMCORE_PARITY_ERROR;
    wait_cycles = gemcore_character_waiting_cycles(link);
  }
  uint8_t edc[2];
  const size_t length = PROLOGUE_BYTES + (size_t)frame[LEN];
  compute_edc(frame, length, crc, edc);
  return damaged || memcmp(edc, &frame[length], edc_bytes) != 0 ? GEMCORE_PARITY_ERROR : GEMCORE_OK;
}

// A damaged LEN may have ended the block early, and the reader must not talk over the rest.
static void await_silence(gemcore_link *link) {
  gemcore_status status = GEMCORE_OK;
  while (status == GEMCORE_OK || status == GEMCORE_PARITY_ERROR) {
    uint8_t ignored = 0;
    status = gemcore_receive(link, gemcore_character_waiting_cycles(link), &ignored);
  }
}

gemcore_status gemcore_receive_block(gemcore_link *link, unsigned bwt_multiplier,
                                     gemcore_block *block) {
  uint8_t frame[MAX_FRAME_BYTES] = {0};
  gemcore_status status =
      receive_frame(link, gemcore_block_waiting_cycles(link, bwt_multiplier), frame);
  block->pcb = frame[PCB];
  block->length = frame[LEN];
  memcpy(block->inf, &frame[PROLOGUE_BYTES], block->length);
  if (status == GEMCORE_OK &&
      (frame[NAD] != 0 || !is_well_formed(block, link->slot->parameters.ifsd))) {
    status = GEMCORE_PROTOCOL_ERROR;
  }
  if (status != GEMCORE_OK) {
    await_silence(link);
  }
  return link->lost ? GEMCORE_CARD_REMOVED : status;
}
