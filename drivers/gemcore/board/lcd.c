#include "memosim/drivers/gemcore/board/lcd.h"

#include <string.h>

enum { CELLS = GEMCORE_LCD_LINES * GEMCORE_LCD_LINE_CELLS, POSITION = 0x80, SECOND_LINE = 0x40 };

void gemcore_lcd_reset(gemcore_lcd *lcd, bool on) {
  *lcd = (gemcore_lcd){.on = on};
  memset(lcd->cells, ' ', sizeof lcd->cells);
}

static void step(uint8_t *index, bool down, unsigned count) {
  *index = (uint8_t)((*index + (down ? count - 1 : 1)) % count);
}

static bool move_to(gemcore_lcd *lcd, uint8_t position) {
  const unsigned column = position & (SECOND_LINE - 1U);
  if (column >= GEMCORE_LCD_LINE_CELLS) {
    return false;
  }
  lcd->cursor = (uint8_t)(column + ((position & SECOND_LINE) != 0 ? GEMCORE_LCD_LINE_CELLS : 0));
  return true;
}

// The highest set bit names the controller's instruction, and the lower ones are its options.
bool gemcore_lcd_command(gemcore_lcd *lcd, uint8_t code) {
  if (code >= POSITION) {
    return move_to(lcd, code);
  }
  if (code == 0 || code >= 0x20) {
    return false;
  }
  if (code >= 0x18) {
    step(&lcd->first_column, (code & 0x04) != 0, GEMCORE_LCD_LINE_CELLS);
  } else if (code >= 0x10) {
    step(&lcd->cursor, (code & 0x04) == 0, CELLS);
  } else if (code >= 0x08) {
    lcd->on = (code & 0x04) != 0;
    lcd->underline = (code & 0x02) != 0;
    lcd->blink = (code & 0x01) != 0;
  } else if (code >= 0x04) {
    lcd->leftwards = (code & 0x02) == 0;
    lcd->scrolls = (code & 0x01) != 0;
  } else {
    lcd->cursor = 0;
    lcd->first_column = 0;
    if (code == 0x01) {
      memset(lcd->cells, ' ', sizeof lcd->cells);
      lcd->leftwards = false;
    }
  }
  return true;
}

void gemcore_lcd_put(gemcore_lcd *lcd, uint8_t character) {
  lcd->cells[lcd->cursor] = character;
  step(&lcd->cursor, lcd->leftwards, CELLS);
  if (lcd->scrolls) {
    step(&lcd->first_column, lcd->leftwards, GEMCORE_LCD_LINE_CELLS);
  }
}

uint8_t gemcore_lcd_visible(const gemcore_lcd *lcd, unsigned line, unsigned column) {
  const unsigned cell = (lcd->first_column + column) % GEMCORE_LCD_LINE_CELLS;
  return lcd->on ? lcd->cells[line * GEMCORE_LCD_LINE_CELLS + cell] : ' ';
}
