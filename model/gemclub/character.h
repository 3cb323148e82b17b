// The card's character layer: ISO 7816-3 frames in direct convention, with error signal and
// repetition. It acts only at the cycles that gemclub_uart_due names.
#ifndef MEMOSIM_MODEL_GEMCLUB_CHARACTER_H
#define MEMOSIM_MODEL_GEMCLUB_CHARACTER_H

#include <stdbool.h>
#include <stdint.h>

typedef enum gemclub_uart_state {
  GEMCLUB_UART_DEAF,
  GEMCLUB_UART_AWAITING_HIGH,
  GEMCLUB_UART_AWAITING_START,
  GEMCLUB_UART_RECEIVING,
  GEMCLUB_UART_REFUSING,
  GEMCLUB_UART_SENDING,
} gemclub_uart_state;

typedef enum gemclub_uart_event {
  GEMCLUB_UART_NOTHING,
  GEMCLUB_UART_RECEIVED,  // `byte` holds it
  GEMCLUB_UART_SENT,
} gemclub_uart_event;

typedef struct gemclub_uart {
  gemclub_uart_state state;
  bool pulls_low;
  uint32_t etu_cycles;
  uint64_t start_cycle;  // of the latest character, either side's
  uint64_t due_cycle;
  uint64_t free_cycle;  // the earliest start of the card's next character
  unsigned bit;
  unsigned frame;  // bit 0 is the start bit, bit 9 the parity
  unsigned transmissions;
  uint8_t byte;
} gemclub_uart;

// After an event the layer is deaf until it is told to do one of these.
void gemclub_uart_listen(gemclub_uart *uart);
void gemclub_uart_send(gemclub_uart *uart, uint8_t byte, uint64_t earliest_cycle);

// The next cycle, from `coming_cycle` on, at which it acts if the line stays at `io`.
uint64_t gemclub_uart_due(const gemclub_uart *uart, uint64_t coming_cycle, bool io);
gemclub_uart_event gemclub_uart_act(gemclub_uart *uart, uint64_t cycle, bool io);

#endif
