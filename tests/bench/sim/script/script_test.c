// The script language: its spellings, its errors, and the exact cycles of its lines.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/sim/script/player.h"
#include "memosim/tests/support/check.h"

#define READ "80 BE 00 00 04\n"
#define BYTES(literal) \
  { (literal), sizeof(literal) - 1 }

static void every_spelling_gives_the_same_apdu(void) {
  static const struct {
    const char *bytes;
    size_t size;
  } spellings[] = {
      BYTES("80BE000004"),
      BYTES("80:be:00:00:04\r\n"),
      BYTES("80-BE-00-00-04\r"),
      BYTES("0x80, 0xBE, 0X00, 0x0, 0x4,\n"),
      BYTES("80h BEh 00h 00h 04h"),
      BYTES("\xEF\xBB\xBF\t80\xC2\xA0"
            "BE\xE2\x80\xAF"
            "00 00\xE2\x80\x8B 04 # r\xC3\xA9sum\xC3\xA9"),
      BYTES("# r\xE9sum\xE9 \x92\x81\n80\xA0"
            "BE 00 00 04\n\x1A"),
      BYTES("80 BE \\\n# between\n\n  00 00\\ # after\r\n04\nEXIT\nnonsense"),
      BYTES("\xFF\xFE"
            "8\0"
            "0\0B\0E\0"
            "0\0"
            "0\0"
            "0\0"
            "0\0"
            "0\0"
            "4\0\r\0\n\0"),
      BYTES("\0"
            "8\0"
            "0\0B\0E\0"
            "0\0"
            "0\0"
            "0\0"
            "0\0"
            "0\0"
            "4"),
  };
  for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
    script s;
    error_text error = {""};
    const bool parsed =
        script_parse(&s, "s", spellings[i].bytes, spellings[i].size, "memo", &error);
    check_context("spelling %zu: %s", i, error.text);
    if (CHECK(parsed)) {
      CHECK_EQ(s.count, 1);
      CHECK_BYTES(s.steps[0].bytes, s.steps[0].length, "80 BE 00 00 04");
      script_free(&s);
    }
  }
}

static void check_refused(const char *bytes, size_t size, const char *message) {
  script s;
  error_text error = {""};
  if (!CHECK(!script_parse(&s, "s", bytes, size, "memo", &error))) {
    script_free(&s);
  }
  CHECK_CONTAINS(error.text, message);
}

static void an_error_names_file_line_and_cause(void) {
  static const char *const cases[][2] = {
      {"\r\n\r\nrest", "s:3: 'rest' is neither a script command nor hexadecimal"},
      {"80 BE 00 0O 04", "s:1: '0O' is not hexadecimal"},
      {"80 BE ?? 00 04", "s:1: '?\?' is not hexadecimal"},
      {"80 BE 00", "s:1: an APDU has at least 4 bytes"},
      {READ "80 BE \\\n00 \\", "s:2: the last line ends in \\"},
      {"power up", "s:1: 'power' must be followed by one of: on, off"},
      {"reset twice", "s:1: unexpected 'twice' after 'reset'"},
      {"expect 90 00", "s:1: no command comes before"},
      {READ "expect", "s:2: 'expect' needs bytes"},
      {"reader", "s:1: 'reader' needs"},
      {"io 2 10", "s:1: the level must be a whole number from 0 to 1, not '2'"},
      {"io 1", "s:1: the number of cycles is missing"},
      {"io 1 -5", "not '-5'"},
      {"io 1 1,5", "not '1,5'"},
      {"io 1 18446744073709551617", "not '18446744073709551617'"},
      {"cut 5 clk", "s:1: the contact to cut is vcc or rst"},
      {"fault skew 1 11 5\n" READ, "s:1: the bit"},
      {READ "fault parity 1\nio 1 5", "s:2: no command follows"},
      {"eeprom word 40 00000000", "s:1: the last address is 3F"},
      {"eeprom word 10 123", "s:1: the word must be 8 hex digits"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    check_refused(cases[i][0], strlen(cases[i][0]), cases[i][1]);
  }
  check_refused(READ
                "\x7F"
                "ELF\0\0",
                21, "s:2: a zero byte");
  check_refused("\xFF\xFE#\0\n\0\x00\xD8#\0", 10, "s:2: not text, or damaged UTF-16LE");
}

static void check_repeats_refused(const char *part, size_t count, const char *message) {
  const size_t length = strlen(part);
  char *bytes = allocated(malloc(length * count));
  for (size_t i = 0; i < length * count; i++) {
    bytes[i] = part[i % length];
  }
  check_refused(bytes, length * count, message);
  free(bytes);
}

static void limits_are_stated(void) {
  check_repeats_refused("80", 262, "s:1: more than 261 bytes");
  check_repeats_refused("#", 65537, "s:1: the line is longer than the limit of 65536 bytes");
  check_repeats_refused("80 \\\n", 20000, "s:1: the continued line is longer");
  check_repeats_refused("\n", (16 << 20) + 1, "s: larger than the limit of 16 MiB");
  check_repeats_refused("reset\n", 1000001, "s:1000001: more than the limit of 1000000 commands");
  check_repeats_refused("fault parity 1\n", 17, "s:17: more than 16 faults");
}

enum { MAX_SAMPLES = 400 };
static ms_sample samples[MAX_SAMPLES];
static size_t sample_count;

static void keep_sample(void *self, const ms_sample *sample) {
  (void)self;
  if (sample_count < MAX_SAMPLES) {
    samples[sample_count++] = *sample;
  }
}

// Plays `lines` on a card that is on, and keeps the samples of that part.
static void play(const char *lines) {
  static session s;
  player p;
  error_text error = {""};
  check_context("%s", lines);
  CHECK(session_open(&s, &(session_options){0}, &error));
  player_init(&p, &s, (player_listener){0});
  for (const char *text = "power on"; text != NULL; text = text != lines ? lines : NULL) {
    script steps;
    if (text == lines) {
      kernel_observe(&s.kernel, (kernel_observer){keep_sample, NULL});
      sample_count = 0;
    }
    if (CHECK(script_parse(&steps, "s", text, strlen(text), "memo", &error))) {
      CHECK(player_play(&p, &steps));
      script_free(&steps);
    }
  }
  CHECK(!session_failed(&s, &(finding){0}) && p.failures == 0);
  player_free(&p);
  session_close(&s);
}

// Cycles from the first sample to the nth.
static uint64_t cycles_to(size_t n) {
  return CHECK(n < sample_count) ? samples[n].cycle - samples[0].cycle : 0;
}

#define FIND(index, condition)                                        \
  size_t index = 0;                                                   \
  while ((index) + 1 < sample_count && !(samples[index].condition)) { \
    (index)++;                                                        \
  }

static void io_lines_join_without_a_gap(void) {
  play("io 0 1_000\nio 0 0x10\nIO 1 1\nio 0 2,000\nio 1 5");
  CHECK_EQ(cycles_to(1), 1016);
  CHECK_EQ(cycles_to(2), 1017);
  CHECK_EQ(cycles_to(3), 3017);
}

static void a_cut_counts_from_the_first_start_bit(void) {
  play("cut 12345\nreset\nexpect OK\n");
  FIND(none, reader.vcc_mv == 0);
  CHECK(samples[none].reader.vcc_mv != 0);
  play("cut 12345\n" READ "expect KO");
  FIND(vcc, reader.vcc_mv == 0);
  CHECK_EQ(cycles_to(vcc), 12345);
  play("cut 777 RST\n" READ "expect KO");
  FIND(rst, reader.rst == false);
  CHECK(cycles_to(rst) == 777 && samples[rst].reader.vcc_mv != 0);
  play("cut 9999999\n" READ "expect AA FF FF FF 90 00\n" READ "expect KO");
  play("cut reset 50000\nreset\nexpect 3B 02 53 01");
  FIND(after_atr, reader.vcc_mv == 0);
  CHECK_EQ(cycles_to(after_atr) - cycles_to(1), 50000);
}

// CLA 80 is low until its eighth data bit, which starts at 2976; its parity bit is high.
static void faults_land_on_their_cycles(void) {
  play("fault glitch 100 3\n" READ "expect OK");
  CHECK(cycles_to(1) == 100 && cycles_to(2) == 103 && cycles_to(3) == 2976);
  play("fault skew 1 8 -20\n" READ "expect OK");
  CHECK_EQ(cycles_to(1), 2976 - 20);
  play("fault parity 1\n" READ "expect OK");
  CHECK(cycles_to(2) == 3348 && cycles_to(4) == 3906 && !samples[4].io_card);
  play("rise 25\n" READ "expect OK");
  CHECK(!samples[1].io && samples[2].io && cycles_to(2) == 2976 + 25);
  play("clock 1000000\nfault stop 500 70000\n" READ "expect OK");
  CHECK(cycles_to(2) - cycles_to(1) == 500 && cycles_to(4) - cycles_to(1) == 2976);
  CHECK_EQ(samples[4].time_ps - samples[1].time_ps, (2976 + 70000) * 1000000ULL);
  play("fault refuse 1\n" READ "expect AA FF FF FF 90 00");
  FIND(ack, io_card == false);
  CHECK_EQ(cycles_to(ack), 4 * 4464 + 5952);
}

static void turnaround_sets_the_readers_delay(void) {
  uint64_t starts[2];
  play(READ);
  starts[0] = samples[0].cycle;
  play("turnaround 12\n" READ "expect OK");
  starts[1] = samples[0].cycle;
  CHECK_EQ(starts[0] - starts[1], 4 * 372);
}

static void eeprom_lines_reach_both_sides(void) {
  play(
      "eeprom word 04 80000000\neeprom word 10 0000FFFF\neeprom stuck 10 000000F0\n"
      "eeprom cycles 20000\n00 20 00 39 04 11 11 11 11\ntorn mask 00000FFF\ncut 65000\n"
      "80 DE 00 10 04 00 00 00 00\nexpect KO\nreset\n80 BE 00 10 04\nexpect F0 F0 00 00 90 00");
}

int main(void) {
  RUN(every_spelling_gives_the_same_apdu);
  RUN(an_error_names_file_line_and_cause);
  RUN(limits_are_stated);
  RUN(io_lines_join_without_a_gap);
  RUN(a_cut_counts_from_the_first_start_bit);
  RUN(faults_land_on_their_cycles);
  RUN(turnaround_sets_the_readers_delay);
  RUN(eeprom_lines_reach_both_sides);
  return check_verdict();
}
