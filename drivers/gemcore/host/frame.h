// The frames of the two transports between host and reader.
#ifndef MEMOSIM_DRIVERS_GEMCORE_HOST_FRAME_H
#define MEMOSIM_DRIVERS_GEMCORE_HOST_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { GEMCORE_MAX_FRAME = 2 * (UINT8_MAX + 3) + 1 };  // TLP224's longest

typedef enum gemcore_frame_verdict {
  GEMCORE_FRAME_PARTIAL,
  GEMCORE_FRAME_VALID,
  GEMCORE_FRAME_BAD_CHECKSUM,
  GEMCORE_FRAME_MALFORMED,
} gemcore_frame_verdict;

typedef struct gemcore_frame {
  uint8_t control;  // GBP's PCB, or TLP224's ACK or NACK
  uint8_t length;
  uint8_t message[UINT8_MAX];
} gemcore_frame;

// A decoder judges the bytes as one frame from the host: a byte too many makes it malformed.
// An encoder writes a frame from the reader and returns its length.

enum {
  GEMCORE_GBP_FROM_HOST = 0x42,
  GEMCORE_GBP_I_SEQUENCE = 0x40,
  GEMCORE_GBP_R = 0x80,
  GEMCORE_GBP_R_SEQUENCE = 0x10,
  GEMCORE_GBP_EDC_ERROR = 0x01,
  GEMCORE_GBP_OTHER_ERROR = 0x02,
  GEMCORE_GBP_RESYNCH = 0xC0,
  GEMCORE_GBP_RESYNCHED = 0xE0,
};

gemcore_frame_verdict gemcore_gbp_decode(const uint8_t *bytes, size_t length, gemcore_frame *frame);
size_t gemcore_gbp_encode(const gemcore_frame *frame, uint8_t *bytes);

enum { GEMCORE_TLP_ACK = 0x60, GEMCORE_TLP_NACK = 0xE0 };

bool gemcore_tlp_starts_with(uint8_t byte);
gemcore_frame_verdict gemcore_tlp_decode(const uint8_t *bytes, size_t length, gemcore_frame *frame);
size_t gemcore_tlp_encode(const gemcore_frame *frame, uint8_t *bytes);

#endif
