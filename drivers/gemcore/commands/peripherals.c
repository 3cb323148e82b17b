// Ports, display, keypad, buzzer, clock and the GemPC410's commands.
#include <string.h>

#include "memosim/drivers/gemcore/commands/request.h"

enum {
  LCD_POSITION = 0x80,
  NO_KEY = 0x00,
  KEY_WAIT_UNIT_MS = 100,
  KEY_TONE_MS = 25,
  DEFAULT_BUZZER_HZ = 3600,
  BUZZER_TIME_UNIT = 36000,  // ms times Hz
  EXTERNAL_SUPPLY = 0x08,
};

gemcore_status gemcore_do_read_port(gemcore_request *request) {
  const gemcore *reader = request->reader;
  if (request->args[0] >= GEMCORE_PORTS) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  const uint8_t level = gemcore_port_level(&reader->board, &reader->surroundings, request->args[0]);
  return gemcore_reply(request, &level, 1);
}

gemcore_status gemcore_do_write_port(gemcore_request *request) {
  if (request->args[0] >= GEMCORE_PORTS) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  request->reader->board.port_latches[request->args[0]] = request->args[1];
  return GEMCORE_OK;
}

gemcore_status gemcore_do_lcd_init(gemcore_request *request) {
  gemcore_lcd_reset(&request->reader->board.lcd, true);
  return GEMCORE_OK;
}

gemcore_status gemcore_do_lcd_string(gemcore_request *request) {
  gemcore_lcd *lcd = &request->reader->board.lcd;
  const bool positioned = request->args[0] >= LCD_POSITION;
  if (positioned && !gemcore_lcd_command(lcd, request->args[0])) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  for (size_t i = positioned; i < request->count; i++) {
    gemcore_lcd_put(lcd, request->args[i]);
  }
  return GEMCORE_OK;
}

gemcore_status gemcore_do_lcd_character(gemcore_request *request) {
  gemcore_lcd_put(&request->reader->board.lcd, request->args[0]);
  return GEMCORE_OK;
}

gemcore_status gemcore_do_lcd_command(gemcore_request *request) {
  return gemcore_lcd_command(&request->reader->board.lcd, request->args[0]) ? GEMCORE_OK
                                                                            : GEMCORE_BAD_ARGUMENTS;
}

static void beep(gemcore_board *board, uint32_t hz, uint32_t ms) {
  board->beeps++;
  board->last_beep_hz = hz;
  board->last_beep_ms = ms;
}

gemcore_status gemcore_do_await_key(gemcore_request *request) {
  gemcore_surroundings *keypad = &request->reader->surroundings;
  const uint8_t tone = request->args[1];
  if (tone > 1) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  if (keypad->key_count == 0 && keypad->await_key != NULL) {
    keypad->await_key(keypad->self, request->args[0] * (uint32_t)KEY_WAIT_UNIT_MS);
  }
  uint8_t key = NO_KEY;
  if (keypad->key_count > 0) {
    key = keypad->keys[0];
    memmove(keypad->keys, keypad->keys + 1, --keypad->key_count);
  }
  if (key == GEMCORE_TWO_KEYS) {
    return GEMCORE_OTHER_KEY;
  }
  if (key != NO_KEY && tone != 0) {
    beep(&request->reader->board, DEFAULT_BUZZER_HZ, KEY_TONE_MS);
  }
  return gemcore_reply(request, &key, 1);
}

gemcore_status gemcore_do_buzz(gemcore_request *request) {
  // 307200 / (FREQ + 4.5): the manual's formula rounds the half away, but its range needs it.
  const uint32_t divisor = request->count == 2 ? 2U * request->args[1] + 9 : 0;
  const uint32_t hz = divisor != 0 ? (614400 + divisor / 2) / divisor : DEFAULT_BUZZER_HZ;
  beep(&request->reader->board, hz, request->args[0] * (uint32_t)BUZZER_TIME_UNIT / hz);
  return GEMCORE_OK;
}

gemcore_status gemcore_do_read_clock(gemcore_request *request) {
  gemcore_calendar_get(&request->reader->surroundings.calendar, request->response->data);
  request->response->length = GEMCORE_DATE_BYTES;
  return GEMCORE_OK;
}

gemcore_status gemcore_do_set_clock(gemcore_request *request) {
  return gemcore_calendar_set(&request->reader->surroundings.calendar, request->args)
             ? GEMCORE_OK
             : GEMCORE_BAD_ARGUMENTS;
}

gemcore_status gemcore_do_410_unsupported(gemcore_request *request) {
  (void)request;
  return GEMCORE_NOT_ON_GEMPC410;
}

gemcore_status gemcore_do_410_refresh(gemcore_request *request) {
  (void)request;
  return GEMCORE_OK;
}

gemcore_status gemcore_do_410_led(gemcore_request *request) {
  if (request->args[0] > GEMCORE_LED_FOLLOWS_CARD) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  request->reader->board.led = (gemcore_led)request->args[0];
  return GEMCORE_OK;
}

gemcore_status gemcore_do_410_status(gemcore_request *request) {
  const uint8_t bytes[] = {(uint8_t)(EXTERNAL_SUPPLY | request->reader->board.led), 0x00};
  return gemcore_reply(request, bytes, sizeof bytes);
}
