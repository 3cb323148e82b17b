// Configuration, slots, memory and peripherals.
#include <string.h>

#include "memosim/model/memo/memo.h"

#include "fixture.h"

static fixture bench;
static fixture *const r = &bench;

#define READ_VERSION "22 05 3F E0 10"

static gemcore_memory memory;

static void given_a_reader(void) {
  fixture_load(r, "on reset; atr 3B 00");
  gemcore_memory_init(&memory);
  r->reader.surroundings.memory = &memory;
}

static void unknown_commands(void) {
  static const char known[] =
      "01 02 0A 0C 0E 11 12 13 14 15 16 17 19 1A 1B 1C 1D 1E 1F 22 23 24 25 26 27 2A 2B 2C 2D "
      "32 33 3A 3B 4D 52 53 54 55 56 6E DA DB";
  for (unsigned code = 0; code < 256; code++) {
    given_a_reader();
    const gemcore_status status =
        gemcore_command(&r->reader, &(uint8_t){(uint8_t)code}, 1, &r->response);
    CHECK_EQ(status != GEMCORE_UNKNOWN_COMMAND, strstr(known, fixture_text("%02X", code)) != NULL);
    CHECK(strcmp(gemcore_status_text(status), "unknown status") != 0);
  }
  COMMAND(r, "", "04");
  COMMAND(r, "2B 41*255", "12");
  COMMAND(r, "11 00", "03");
}

static void configure_sio_line(void) {
  given_a_reader();
  COMMAND(r, "0A 1A", "00");
  COMMAND(r, "0A 18", "03");
  CHECK_EQ(r->reader.serial_line, 0x1A);
}

static void set_mode(void) {
  given_a_reader();
  gemcore_restart(&r->reader);
  COMMAND(r, "01 00", "00 09");
  COMMAND(r, "01 00 F7", "00 01");
  COMMAND(r, "12", "00 3B 00");
  COMMAND(r, "4D 00 00 00", "00");
  CHECK(!gemcore_is_powered(&r->reader));
  COMMAND(r, "01 00 08", "00 00");
  static const char *const ros[] = {"01 00 09",    "02 02 00", "4D",
                                    "6E 00 00 00", "DA 00*5",  "DB 00*5"};
  for (size_t i = 0; i < sizeof ros / sizeof *ros; i++) {
    COMMAND(r, ros[i], "04");
  }
}

static void firmware_version(void) {
  given_a_reader();
  gemcore_command(&r->reader, (const uint8_t[]){0x22, 0x05, 0x3F, 0xE0, 0x10}, 5, &r->response);
  CHECK(r->response.length == 16 && memcmp(r->response.data, "GemCore-R1.21-GM", 16) == 0);
  gemcore_command(&r->reader, (const uint8_t[]){0x22, 0x05, 0x3F, 0xF0, 0x10}, 5, &r->response);
  CHECK(r->response.length == 16 && memcmp(r->response.data, "OROS-R2.99-R1.00", 16) == 0);
}

static void restart(void) {
  given_a_reader();
  COMMAND(r, "17 12", "00");
  COMMAND(r, "12", "00 3B 00");
  COMMAND(r, "23 01 00 67 01 20", "00");
  COMMAND(r, "23 02 80 00 01 5A", "00");
  for (unsigned application = 1; application <= 5; application++) {
    COMMAND(r, fixture_text("0C 00 00 %02X", application), "03");
  }
  CHECK(gemcore_is_powered(&r->reader));
  COMMAND(r, "0C 00 00 00", "00");
  CHECK(r->response.silent);
  COMMAND(r, "17", "00 04 02 11 00 0A 00");
  COMMAND(r, "01 00", "00 09");
  COMMAND(r, "22 01 00 67 01", "00 00");
  COMMAND(r, "22 02 80 00 01", "00 5A");
  COMMAND(r, "01 00 00", "00 00");
  COMMAND(r, "0C 00 00 00", "00");
  COMMAND(r, "01 00", "04");
  gemcore_restart(&r->reader);
  COMMAND(r, "01 00", "00 09");
}

static void halt(void) {
  given_a_reader();
  COMMAND(r, "12", "00 3B 00");
  COMMAND(r, "0E 00 00 00", "00");
  CHECK(!r->response.silent && r->kernel.reader.vcc_mv == 0);
  COMMAND(r, "0C 00 00 00", "02");
  CHECK(r->response.silent);
  CHECK_EQ(gemcore_power_up(&r->reader, &r->response), GEMCORE_IMPOSSIBLE);
  gemcore_restart(&r->reader);
  COMMAND(r, "53", "00");
}

static void directory(void) {
  given_a_reader();
  COMMAND(r, "17 00",
          "00 02 02 01 21 12 02 01 21 EF 01 01 21 FF 01 01 21 01 00 01 21 03 00 01 21 04 00 01 21 "
          "06 00 01 21 07 00 01 21 08 00 01 21 09 00 01 21 0D 01 01 21 0E 01 01 21 0F 01 01 21");
}

static void types_without_a_driver(void) {
  given_a_reader();
  for (unsigned type = 1; type <= 0x11; type++) {
    const bool unknown = type == 0x05 || (type >= 0x0A && type <= 0x0C) || type >= 0x10;
    COMMAND(r, fixture_text("17 %02X", type), unknown ? "01" : "00");
    COMMAND(r, fixture_text("1F %02X 01", type), unknown ? "01" : "00");
  }
  COMMAND(r, "16 00 B0 00 00 00 01 01 42", "01");
  COMMAND(r, "1E 00 B0 00 00 00 01 01 42", "01");
}

static void define_main_type(void) {
  given_a_reader();
  COMMAND(r, "12", "00 3B 00");
  COMMAND(r, "17 02 00", "00");
  COMMAND(r, "17", "00 06 02 11 00 0A 00");
  COMMAND(r, "02 12 00", "00");
  COMMAND(r, "17", "00 04 12 11 00 0A 00");
  COMMAND(r, "17 02 00 10", "03");
  // Port, and its levels with the card in and out.
  static const uint8_t pins[16][3] = {
      {1, 0xFF, 0xBF}, {1, 0xBF, 0xFF}, {3, 0xFF, 0xFD}, {3, 0xFD, 0xFF},
      {1, 0xFF, 0x7F}, {1, 0x7F, 0xFF}, {1, 0xFF, 0x7F}, {1, 0x7F, 0xFF},
      {1, 0xBF, 0xBF}, {1, 0xFF, 0xFF}, {3, 0xFD, 0xFD}, {3, 0xFF, 0xFF},
      {1, 0x7F, 0x7F}, {1, 0xFF, 0xFF}, {1, 0x7F, 0x7F}, {1, 0xFF, 0xFF}};
  for (unsigned presence = 0; presence < 16; presence++) {
    given_a_reader();
    COMMAND(r, fixture_text("17 02 00 %02X", presence), "00");
    COMMAND(r, fixture_text("24 %02X", pins[presence][0]),
            fixture_text("00 %02X", pins[presence][1]));
    kernel_set_card_present(&r->kernel, false);
    COMMAND(r, fixture_text("24 %02X", pins[presence][0]),
            fixture_text("00 %02X", pins[presence][2]));
    CHECK_EQ(r->reader.board.presence_pulses, presence >= 8);
  }
  COMMAND(r, "17", "00 00 02 11 00 0A 00");
}

static void auxiliary_slots(void) {
  static memo_chip chips[GEMCORE_SLOTS];
  static kernel kernels[GEMCORE_SLOTS];
  given_a_reader();
  COMMAND(r, "1F", "00 10 02 11 00 0A 00");
  COMMAND(r, "1A", "FB");
  COMMAND(r, "19", "FB");
  COMMAND(r, "1F 02 00", "03");
  COMMAND(r, "1F 02 09", "03");
  for (unsigned slot = 1; slot <= 8; slot++) {
    uint32_t words[MEMO_WORDS];
    memo_sample_words(words);
    words[0] = slot;
    memo_init(&chips[slot], words);
    kernel_init(&kernels[slot], memo_card(&chips[slot]));
    gemcore_attach(&r->reader, slot, kernel_port(&kernels[slot]));
    COMMAND(r, fixture_text("1F %s %02X", slot == 8 ? "12" : "02", slot), "00");
    COMMAND(r, "1A", "00 3B 02 53 01");
  }
  for (unsigned slot = 1; slot <= 7; slot++) {
    COMMAND(r, fixture_text("1F 02 %02X", slot), "00");
    COMMAND(r, "1F", fixture_text("00 %X6 02 11 00 0A 00", slot));
    COMMAND(r, "1C 00 20 00 07 04 AA*4", "00 90 00");
    COMMAND(r, "1B 80 BE 00 00 04", fixture_text("00 %02X 00 00 00 90 00", slot));
    COMMAND(r, "1D 80 BE 00 00 04", fixture_text("00 %02X 00 00 00 90 00", slot));
    COMMAND(r, "19", "00");
    CHECK(kernels[slot].reader.vcc_mv == 0 && kernels[slot + 1].reader.vcc_mv == 5000);
  }
  CHECK(kernels[8].reader.clock_hz == 7372800 && r->kernel.cycles == 0);
}

static void read_and_write_memory(void) {
  given_a_reader();
  COMMAND(r, "23 01 00 FE 02 11 22", "00");
  COMMAND(r, "22 01 00 FD 03", "00 00 11 22");
  COMMAND(r, "22 01 00 FF 02", "03");
  COMMAND(r, "23 02 7F FF 02 33 44", "00");
  COMMAND(r, "22 02 7F FF 03", "00 33 44 FF");
  COMMAND(r, "23 02 00 00 FA 00..F9", "00");
  COMMAND(r, "22 02 00 00 FE", "00 00..F9 00*4");
  COMMAND(r, "22 02 00 00 FF", "05");
  COMMAND(r, "23 02 00 00 02 00", "03");
  COMMAND(r, "22 03 00 00 01", "03");
  COMMAND(r, "23 85 80 00 01 F0", "00");
  COMMAND(r, "23 85 80 00 01 3F", "1F");  // flash only clears bits
  COMMAND(r, "22 05 80 00 01", "00 30");
  COMMAND(r, "23 85 FF FF 02 00 00", "1C");
  COMMAND(r, "23 86 80 00 01 FF", "00");
  COMMAND(r, "23 86 80 FF 02 00 00", "1C");
  COMMAND(r, "23 05 3F E0 01 00", "1E");
  memory.write_protected = true;
  COMMAND(r, "23 02 80 00 01 00", "1E");
  COMMAND(r, "26 82 D5 55 10", "1E");
  r->reader.surroundings.memory = NULL;
  COMMAND(r, "23 02 80 00 01 00", "1F");
  COMMAND(r, "22 02 7F FF 01", "00 FF");
}

static void select_page(void) {
  given_a_reader();
  for (unsigned page = 0; page < 16; page++) {
    COMMAND(r, fixture_text("27 %X%X %02X", page % 8, 7 - page % 8, page < 8 ? 1 : 4), "00");
    COMMAND(r, fixture_text("23 85 90 00 01 %02X", page), "00");
    COMMAND(r, fixture_text("23 02 90 00 01 D%X", page), "00");
  }
  COMMAND(r, "22 45 20 90 00 01", "00 0A");
  COMMAND(r, "27 00 03", "00");
  COMMAND(r, "22 42 35 90 00 01", "00 D2");
  COMMAND(r, "22 45 35 90 00 01", "00 03");
  COMMAND(r, "22 05 90 00 01", "00 00");
  COMMAND(r, "27 00 05", "03");
}

static void erase_flash(void) {
  given_a_reader();
  memset(memory.code, 0, sizeof memory.code);
  memset(memory.data, 0, sizeof memory.data);
  COMMAND(r, "26 C5 20 80 00 30", "00");  // a 29F040's sector is two pages
  COMMAND(r, "22 45 10 FF FF 01", "00 00");
  COMMAND(r, "22 45 30 FF FF 01", "00 FF");
  COMMAND(r, "22 45 40 80 00 01", "00 00");
  memory.sector_bytes = 16384;
  COMMAND(r, "26 85 C0 00 30", "00");
  COMMAND(r, "22 05 BF FF 02", "00 00 FF");
  COMMAND(r, "26 85 D5 54 10", "03");
  COMMAND(r, "26 86 80 00 30", "03");
  COMMAND(r, "26 85 D5 55 10", "00");
  CHECK(memchr(memory.code, 0, sizeof memory.code) == NULL && memory.data[0] == 0);
  COMMAND(r, "26 86 D5 55 10", "00");
  CHECK(memchr(memory.data, 0, sizeof memory.data) == NULL);
}

static void memory_protection(void) {
  given_a_reader();
  COMMAND(r, "23 85 FF A0 20 11 22 33 44 55 66 77 88 FF*8 01..08 FE FD FC FB FA F9 F8 F7", "00");
  static const char *const locked[] = {"22 01 00 00 01", READ_VERSION, "23 01 00 00 01 00",
                                       "23 85 80 00 01 00", "26 85 D5 55 10"};
  for (size_t i = 0; i < sizeof locked / sizeof *locked; i++) {
    COMMAND(r, locked[i], "1F");
  }
  COMMAND(r, "22 02 80 00 01", "00 FF");
  COMMAND(r, "23 05 FF B0 08 02..09", "1F");
  COMMAND(r, "22 05 FF A0 01", "1F");
  COMMAND(r, "23 05 FF B0 08 01..08", "1F");
  COMMAND(r, "23 85 FF A8 08 EE DD CC BB AA 99 88 77", "00");
  COMMAND(r, "22 05 FF A0 01", "1F");
  COMMAND(r, "22 02 80 00 01", "1F");
  COMMAND(r, "22 06 80 00 01", "1F");
  COMMAND(r, "26 82 D5 55 10", "1F");
  COMMAND(r, "23 02 FF A0 08 11 22 33 44 55 66 77 88", "1F");
  COMMAND(r, "22 02 FF A0 01", "00 FF");
}

static void cpu_ports(void) {
  given_a_reader();
  COMMAND(r, "24 02", "00 FF");
  COMMAND(r, "25 02 5A", "00");
  r->reader.surroundings.pins_pulled_low[2] = 0x0F;
  COMMAND(r, "24 02", "00 50");
  COMMAND(r, "24 04", "03");
  COMMAND(r, "25 04 00", "03");
}

static void lcd(void) {
  // Each command, and the start of the first line after it.
  static const char *const steps[][2] = {
      {"2A", "     "},    {"2B 41 42", "AB   "}, {"2C 43", "ABC  "},    {"2B 81 78", "AxC  "},
      {"2D 10", "AxC  "}, {"2C 79", "AyC  "},    {"2D 14", "AyC  "},    {"2C 44", "AyCD "},
      {"2D 18", "yCD  "}, {"2D 1C", "AyCD "},    {"2D 1C", " AyCD"},    {"2D 02", "AyCD "},
      {"2D 08", "     "}, {"2D 0C", "AyCD "},    {"2D 04", "AyCD "},    {"2B 82 31 32", "A21D "},
      {"2D 05", "A21D "}, {"2B 83 33", " A213"}, {"2D 07", " A213"},    {"2C 34", "A243 "},
      {"2D 06", "A243 "}, {"2D 01", "     "},    {"2B C0 5A", "     "}, {"2B E7 21 3F", "?    "},
  };
  given_a_reader();
  const gemcore_lcd *display = &r->reader.board.lcd;
  for (size_t i = 0; i < sizeof steps / sizeof *steps; i++) {
    check_context("step %zu, %s", i, steps[i][0]);
    COMMAND(r, steps[i][0], "00");
    for (unsigned column = 0; column < 5; column++) {
      CHECK_EQ(gemcore_lcd_visible(display, 0, column), (uint8_t)steps[i][1][column]);
    }
  }
  CHECK_EQ(gemcore_lcd_visible(display, 1, 0), 'Z');
  for (unsigned code = 0x0C; code <= 0x0F; code++) {
    COMMAND(r, fixture_text("2D %02X", code), "00");
    CHECK(display->on && display->blink == (code % 2 == 1) && display->underline == (code >= 0x0E));
  }
  COMMAND(r, "2D 20", "03");
  COMMAND(r, "2B A8 41", "03");
}

static void note_wait(void *self, uint32_t ms) {
  *(uint32_t *)self = ms;
}

static void keypad(void) {
  uint32_t waited_ms = 0;
  given_a_reader();
  gemcore_surroundings *keys = &r->reader.surroundings;
  keys->await_key = note_wait;
  keys->self = &waited_ms;
  gemcore_press_key(keys, 0x24);
  gemcore_press_key(keys, GEMCORE_TWO_KEYS);
  gemcore_press_key(keys, 0x41);
  COMMAND(r, "32 07 00", "00 24");
  COMMAND(r, "32 07 01", "CF");
  CHECK_EQ(r->reader.board.beeps, 0);
  COMMAND(r, "32 07 01", "00 41");
  CHECK(r->reader.board.beeps == 1 && r->reader.board.last_beep_ms == 25 && waited_ms == 0);
  COMMAND(r, "32 07 01", "00 00");
  CHECK_EQ(waited_ms, 700);
  COMMAND(r, "32 07 02", "03");
}

static void buzzer(void) {
  const gemcore_board *board = &r->reader.board;
  given_a_reader();
  COMMAND(r, "33 0B 96", "00");  // the manual's 200 ms at 2 kHz
  CHECK(board->last_beep_hz - 1980 <= 40 && board->last_beep_ms - 198 <= 4);
  COMMAND(r, "33 0A", "00");
  CHECK(board->last_beep_hz == 3600 && board->last_beep_ms == 100);
  COMMAND(r, "33 01 00", "00");
  CHECK_EQ(board->last_beep_hz, 68267);
}

static void real_time_clock(void) {
  static const char *const seconds[][2] = {{"99 11 25 17 15 00", "99 11 25 17 15 01"},
                                           {"99 12 31 23 59 59", "00 01 01 00 00 00"},
                                           {"04 02 28 23 59 59", "04 02 29 00 00 00"},
                                           {"05 02 28 23 59 59", "05 03 01 00 00 00"}};
  given_a_reader();
  for (size_t i = 0; i < 4; i++) {
    COMMAND(r, fixture_text("3B %s", seconds[i][0]), "00");
    COMMAND(r, "3A", fixture_text("00 %s", seconds[i][0]));
    r->reader.surroundings.calendar.ms += 1000;
    COMMAND(r, "3A", fixture_text("00 %s", seconds[i][1]));
  }
  static const char *const impossible[] = {"05 02 29 00 00 00", "05 13 01 00 00 00",
                                           "05 01 00 00 00 00", "05 01 01 24 00 00",
                                           "05 01 01 00 0A 00", "05 01 01 00 00"};
  for (size_t i = 0; i < 6; i++) {
    COMMAND(r, fixture_text("3B %s", impossible[i]), "03");
  }
}

static void gempc410(void) {
  given_a_reader();
  COMMAND(r, "52 0A", "B0");
  COMMAND(r, "53", "00");
  COMMAND(r, "54", "B0");
  COMMAND(r, "56", "00 0A 00");
  for (unsigned led = 0; led < 3; led++) {
    COMMAND(r, fixture_text("55 %02X", led), "00");
    COMMAND(r, "56", fixture_text("00 %02X 00", 8 + led));
  }
  COMMAND(r, "55 03", "03");
}

int main(void) {
  RUN(unknown_commands);
  RUN(configure_sio_line);
  RUN(set_mode);
  RUN(firmware_version);
  RUN(restart);
  RUN(halt);
  RUN(directory);
  RUN(types_without_a_driver);
  RUN(define_main_type);
  RUN(auxiliary_slots);
  RUN(read_and_write_memory);
  RUN(select_page);
  RUN(erase_flash);
  RUN(memory_protection);
  RUN(cpu_ports);
  RUN(lcd);
  RUN(keypad);
  RUN(buzzer);
  RUN(real_time_clock);
  RUN(gempc410);
  return check_verdict();
}
