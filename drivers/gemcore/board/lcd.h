// A two-line display with an HD44780 controller.
#ifndef MEMOSIM_DRIVERS_GEMCORE_BOARD_LCD_H
#define MEMOSIM_DRIVERS_GEMCORE_BOARD_LCD_H

#include <stdbool.h>
#include <stdint.h>

enum { GEMCORE_LCD_LINES = 2, GEMCORE_LCD_COLUMNS = 16, GEMCORE_LCD_LINE_CELLS = 40 };

typedef struct gemcore_lcd {
  uint8_t cells[GEMCORE_LCD_LINES * GEMCORE_LCD_LINE_CELLS];
  uint8_t cursor;        // an index into the cells
  uint8_t first_column;  // the leftmost one in view
  bool on;
  bool underline;
  bool blink;
  bool leftwards;  // the cursor's move after a character,
  bool scrolls;    // and whether the view follows it
} gemcore_lcd;

// Blank, with the cursor hidden at home.
void gemcore_lcd_reset(gemcore_lcd *lcd, bool on);

// A code of Send LCD Command, or a position (80h and up). False if it is neither.
bool gemcore_lcd_command(gemcore_lcd *lcd, uint8_t code);
void gemcore_lcd_put(gemcore_lcd *lcd, uint8_t character);

// What is in view at that place: a space while the display is off.
uint8_t gemcore_lcd_visible(const gemcore_lcd *lcd, unsigned line, unsigned column);

#endif
