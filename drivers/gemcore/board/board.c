#include "memosim/drivers/gemcore/board/board.h"

#include <string.h>

enum { PRESENCE_INVERTED = 0x01, PRESENCE_PULSES = 0x08 };

void gemcore_memory_init(gemcore_memory *memory) {
  memset(memory->ram, 0, sizeof memory->ram);
  memset(memory->data, 0xFF, sizeof memory->data);
  memset(memory->code, 0xFF, sizeof memory->code);
  memory->sector_bytes = 2 * GEMCORE_PAGE_BYTES;
  memory->write_protected = false;
}

void gemcore_board_reset(gemcore_board *board) {
  *board = (gemcore_board){.port_latches = {0xFF, 0xFF, 0xFF, 0xFF},
                           .presence = GEMCORE_NO_PRESENCE,
                           .led = GEMCORE_LED_FOLLOWS_CARD};
  gemcore_lcd_reset(&board->lcd, false);
}

void gemcore_board_see_card(gemcore_board *board, bool present) {
  if (present != board->card_present && board->presence != GEMCORE_NO_PRESENCE &&
      (board->presence & PRESENCE_PULSES) != 0) {
    board->presence_pulses++;
  }
  board->card_present = present;
}

uint8_t gemcore_port_level(const gemcore_board *board, const gemcore_surroundings *surroundings,
                           unsigned port) {
  static const struct {
    uint8_t port;
    uint8_t mask;
  } presence_pins[] = {{1, 1 << 6}, {3, 1 << 1}, {1, 1 << 7}, {1, 1 << 7}};
  unsigned level = board->port_latches[port];
  const unsigned pin = (board->presence >> 1) & 3U;
  if (board->presence != GEMCORE_NO_PRESENCE && presence_pins[pin].port == port) {
    const bool active = (board->presence & PRESENCE_PULSES) == 0 && board->card_present;
    const bool high = active != ((board->presence & PRESENCE_INVERTED) != 0);
    level = high ? level | presence_pins[pin].mask : level & ~(unsigned)presence_pins[pin].mask;
  }
  return (uint8_t)(level & ~(unsigned)surroundings->pins_pulled_low[port]);
}

bool gemcore_press_key(gemcore_surroundings *surroundings, uint8_t code) {
  if (surroundings->key_count == GEMCORE_MAX_KEYS) {
    return false;
  }
  surroundings->keys[surroundings->key_count++] = code;
  return true;
}
