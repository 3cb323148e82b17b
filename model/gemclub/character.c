#include "memosim/model/gemclub/character.h"

// Times within a character, in half etu from its start bit's leading edge.
enum {
  ERROR_SIGNAL_START = 21,
  ERROR_SIGNAL_END = 24,
  ERROR_CHECK = 22,
  NEXT_CHARACTER = 24,
  REPETITION = 28,  // the reader's error signal may last until 12.7 etu
  TURNAROUND = 32,  // EMV's 16 etu, which also satisfy ISO's 12
};

enum { PARITY_BIT = 9, GUARD_BIT = 10, MAX_TRANSMISSIONS = 5 };

static uint64_t cycle_at(const gemclub_uart *uart, unsigned half_etu) {
  return uart->start_cycle + (uint64_t)half_etu * uart->etu_cycles / 2;
}

// The edge that makes the card's drive change, one cycle before the change shows.
static uint64_t edge_for(const gemclub_uart *uart, unsigned half_etu) {
  return cycle_at(uart, half_etu) - 1;
}

static unsigned parity_of(unsigned bits) {
  unsigned parity = 0;
  for (; bits != 0; bits >>= 1) {
    parity ^= bits & 1;
  }
  return parity;
}

void gemclub_uart_listen(gemclub_uart *uart) {
  uart->state = GEMCLUB_UART_AWAITING_HIGH;
}

static void transmit(gemclub_uart *uart, uint64_t start_cycle) {
  uart->state = GEMCLUB_UART_SENDING;
  uart->start_cycle = start_cycle;
  uart->due_cycle = edge_for(uart, 0);
  uart->bit = 0;
  uart->transmissions++;
}

void gemclub_uart_send(gemclub_uart *uart, uint8_t byte, uint64_t earliest_cycle) {
  uart->frame = 1U << GUARD_BIT | parity_of(byte) << PARITY_BIT | (unsigned)byte << 1;
  uart->transmissions = 0;
  transmit(uart, earliest_cycle > uart->free_cycle ? earliest_cycle : uart->free_cycle);
}

uint64_t gemclub_uart_due(const gemclub_uart *uart, uint64_t coming_cycle, bool io) {
  switch (uart->state) {
    case GEMCLUB_UART_DEAF:
      return UINT64_MAX;
    case GEMCLUB_UART_AWAITING_HIGH:
      return io ? coming_cycle : UINT64_MAX;
    case GEMCLUB_UART_AWAITING_START:
      return io ? UINT64_MAX : coming_cycle;
    default:
      return uart->due_cycle;
  }
}

static gemclub_uart_event sample_bit(gemclub_uart *uart, bool io) {
  if (uart->bit == 0 && io) {  // a glitch, not a start bit
    uart->state = GEMCLUB_UART_AWAITING_START;
    return GEMCLUB_UART_NOTHING;
  }
  uart->frame |= (unsigned)io << uart->bit;
  if (uart->bit < PARITY_BIT) {
    uart->due_cycle = cycle_at(uart, 2 * ++uart->bit + 1);
    return GEMCLUB_UART_NOTHING;
  }
  if (parity_of(uart->frame) != 0) {
    uart->state = GEMCLUB_UART_REFUSING;
    uart->due_cycle = edge_for(uart, ERROR_SIGNAL_START);
    return GEMCLUB_UART_NOTHING;
  }
  uart->state = GEMCLUB_UART_DEAF;
  uart->byte = (uint8_t)(uart->frame >> 1);
  uart->free_cycle = cycle_at(uart, TURNAROUND);
  return GEMCLUB_UART_RECEIVED;
}

static gemclub_uart_event send_bit(gemclub_uart *uart, bool io) {
  if (uart->bit <= GUARD_BIT) {
    uart->pulls_low = !(uart->frame >> uart->bit & 1);
    uart->due_cycle =
        uart->bit == GUARD_BIT ? cycle_at(uart, ERROR_CHECK) : edge_for(uart, 2 * (uart->bit + 1));
    uart->bit++;
    return GEMCLUB_UART_NOTHING;
  }
  uart->state = GEMCLUB_UART_DEAF;  // until a reset, if the last repetition is refused too
  if (io) {
    uart->free_cycle = cycle_at(uart, NEXT_CHARACTER);
    return GEMCLUB_UART_SENT;
  }
  if (uart->transmissions < MAX_TRANSMISSIONS) {
    transmit(uart, cycle_at(uart, REPETITION));
  }
  return GEMCLUB_UART_NOTHING;
}

gemclub_uart_event gemclub_uart_act(gemclub_uart *uart, uint64_t cycle, bool io) {
  switch (uart->state) {
    case GEMCLUB_UART_AWAITING_HIGH:
      uart->state = GEMCLUB_UART_AWAITING_START;
      break;
    case GEMCLUB_UART_AWAITING_START:
      uart->state = GEMCLUB_UART_RECEIVING;
      uart->start_cycle = cycle;
      uart->due_cycle = cycle_at(uart, 1);
      uart->bit = 0;
      uart->frame = 0;
      break;
    case GEMCLUB_UART_RECEIVING:
      return sample_bit(uart, io);
    case GEMCLUB_UART_REFUSING:
      uart->pulls_low = !uart->pulls_low;
      uart->due_cycle = edge_for(uart, ERROR_SIGNAL_END);
      uart->state = uart->pulls_low ? GEMCLUB_UART_REFUSING : GEMCLUB_UART_AWAITING_HIGH;
      break;
    case GEMCLUB_UART_SENDING:
      return send_bit(uart, io);
    case GEMCLUB_UART_DEAF:
      break;
  }
  return GEMCLUB_UART_NOTHING;
}
