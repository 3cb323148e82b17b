// What surrounds the reader's processor: memory, ports, display, keypad, buzzer, clock and LED.
#ifndef MEMOSIM_DRIVERS_GEMCORE_BOARD_BOARD_H
#define MEMOSIM_DRIVERS_GEMCORE_BOARD_BOARD_H

#include "memosim/drivers/gemcore/board/calendar.h"
#include "memosim/drivers/gemcore/board/lcd.h"

enum {
  GEMCORE_PORTS = 4,
  GEMCORE_IDATA_BYTES = 256,
  GEMCORE_DELAY_ADDRESS = 0x67,  // in IDATA: the delay before each reply, in ms
  GEMCORE_PAGE_BYTES = 0x8000,
  GEMCORE_PAGES = 16,
  GEMCORE_MAX_KEYS = 32,
  GEMCORE_TWO_KEYS = 0xFF,  // in place of a key's code: it went down while another was held
  GEMCORE_NO_PRESENCE = 0xFF,
};

// The optional external memory. It is large, so the reader only points to it.
typedef struct gemcore_memory {
  uint8_t ram[GEMCORE_PAGE_BYTES];  // XDATA below 8000h
  uint8_t data[GEMCORE_PAGES * GEMCORE_PAGE_BYTES];
  uint8_t code[GEMCORE_PAGES * GEMCORE_PAGE_BYTES];
  uint32_t sector_bytes;  // 64 KiB as in a 29F040, or 16 KiB as in a 29F010
  bool write_protected;
} gemcore_memory;

typedef enum gemcore_led { GEMCORE_LED_OFF, GEMCORE_LED_ON, GEMCORE_LED_FOLLOWS_CARD } gemcore_led;

// The part that a restart leaves alone.
typedef struct gemcore_surroundings {
  gemcore_memory *memory;  // NULL if none is fitted
  gemcore_calendar calendar;
  uint8_t pins_pulled_low[GEMCORE_PORTS];
  uint8_t keys[GEMCORE_MAX_KEYS];  // pressed and not yet read, oldest first
  uint8_t key_count;
  // Returns once a key has been pressed or the time is up. Without it, no time passes.
  void (*await_key)(void *self, uint32_t ms);
  void *self;
} gemcore_surroundings;

typedef struct gemcore_board {
  uint8_t idata[GEMCORE_IDATA_BYTES];
  uint8_t port_latches[GEMCORE_PORTS];
  uint8_t pages;      // as given to Select External Memory Page
  bool second_block;  // application 4's half of the memory
  bool code_unlocked;
  bool data_unlocked;
  uint8_t presence;  // how the main card's presence shows on a pin, or GEMCORE_NO_PRESENCE
  bool card_present;
  uint32_t presence_pulses;
  gemcore_led led;
  gemcore_lcd lcd;
  uint32_t beeps;
  uint32_t last_beep_hz;
  uint32_t last_beep_ms;
} gemcore_board;

// Erases the flash and clears the RAM.
void gemcore_memory_init(gemcore_memory *memory);
void gemcore_board_reset(gemcore_board *board);
void gemcore_board_see_card(gemcore_board *board, bool present);

// The level on a port's pins.
uint8_t gemcore_port_level(const gemcore_board *board, const gemcore_surroundings *surroundings,
                           unsigned port);

// False if GEMCORE_MAX_KEYS wait already.
bool gemcore_press_key(gemcore_surroundings *surroundings, uint8_t code);

#endif
