// T=1 blocks on the line: prologue, information field and error detection code.
#ifndef MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_T1_BLOCK_H
#define MEMOSIM_DRIVERS_GEMCORE_PROTOCOL_T1_BLOCK_H

#include "memosim/drivers/gemcore/contact/link.h"

enum {
  GEMCORE_T1_MAX_INF = 254,
  // In an I-block's PCB.
  GEMCORE_T1_I_SEQUENCE = 0x40,
  GEMCORE_T1_MORE = 0x20,
  // R-blocks.
  GEMCORE_T1_R = 0x80,
  GEMCORE_T1_R_SEQUENCE = 0x10,
  GEMCORE_T1_EDC_ERROR = 0x01,
  GEMCORE_T1_OTHER_ERROR = 0x02,
  // S-blocks: the requests, and the bit that makes a response of one.
  GEMCORE_T1_RESYNCH = 0xC0,
  GEMCORE_T1_IFS = 0xC1,
  GEMCORE_T1_ABORT = 0xC2,
  GEMCORE_T1_WTX = 0xC3,
  GEMCORE_T1_RESPONSE = 0x20,
};

typedef struct gemcore_block {
  uint8_t pcb;
  uint8_t length;
  uint8_t inf[UINT8_MAX];
} gemcore_block;

gemcore_status gemcore_send_block(gemcore_link *link, const gemcore_block *block);

// GEMCORE_PARITY_ERROR stands for a wrong EDC too, and GEMCORE_PROTOCOL_ERROR for a block that is
// not well formed. After either, the card has fallen silent.
gemcore_status gemcore_receive_block(gemcore_link *link, unsigned bwt_multiplier,
                                     gemcore_block *block);

#endif
