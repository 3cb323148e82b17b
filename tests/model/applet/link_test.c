// PPS, T=0 and T=1 in bytes, against ISO 7816-3.
#include "memosim/model/applet/link.h"

#include "memosim/tests/model/applet/rig.h"

#define SELECT "00 A4 04 00 00"
#define SELECTED "00 00 00 07 " RIG_RDOL " 90 00"

static rig bench;
static applet_link card_link;

static void feed(loyalty_data bytes) {
  for (size_t i = 0; i < bytes.length; i++) {
    applet_link_receive(&card_link, &bench.card, bytes.bytes[i], false);
    CHECK(i + 1 == bytes.length || card_link.reply.length == 0);
  }
}

static void replies(const char *sent, const char *reply) {
  check_context("%s", sent);
  feed(rig_hex(sent));
  CHECK_BYTES(card_link.reply.at, card_link.reply.length, reply);
}

// From a PCB and any INF.
static loyalty_data framed(loyalty_data content) {
  loyalty_data block =
      loyalty_join(LOYALTY_DATA(0, content.bytes[0], (uint8_t)(content.length - 1)),
                   loyalty_slice(content, 1, content.length - 1));
  for (size_t i = 0; i < block.length; i++) {
    block.bytes[block.length] ^= block.bytes[i];
  }
  block.length++;
  return block;
}

static void check_block(const char *reply) {
  CHECK(loyalty_equal(loyalty_copy(card_link.reply.at, card_link.reply.length),
                      framed(rig_hex(reply))));
}

static void block(const char *sent, const char *reply) {
  check_context("block %s, for %s", sent, reply);
  feed(framed(rig_hex(sent)));
  check_block(reply);
}

static void start(void) {
  rig_start(&bench, APPLET_INITIALIZED);
  rig_personalise(&bench, "20 22 00", "1234");
  applet_link_start(&card_link);
}

static void start_t1(void) {
  start();
  replies("FF 01 FE", "FF 01 FE");
}

static void pps(void) {
  static const char *const cases[][2] = {{"FF 11 95 7B", "FF 11 95 7B"},
                                         {"FF 10 13 FC", "FF 10 13 FC"},
                                         {"FF 10 96 79", "FF 00 FF"},
                                         {"FF 11 A4 4A", "FF 01 FE"},
                                         {"FF 10 10 FF", "FF 00 FF"},
                                         {"FF 70 11 00 00 9E", "FF 10 11 FE"},
                                         {"FF 02 FD 00 A4 04 00 00", ""},
                                         {"FF 80 7F", ""},
                                         {"FF 01 FF", ""}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    applet_link_start(&card_link);
    replies(cases[i][0], cases[i][1]);
  }
}

static void t0(void) {
  start();
  replies(SELECT, "61 0B");
  replies("00 C0 00 00 00", "6C 0B");
  replies("00 C0 00 00 04", "C0 00 00 00 07 61 07");
  replies("00 C0 00 00 07", "C0 " RIG_RDOL " 90 00");
  replies("00 84 00 00 00", "6C 08");
  replies("80 E2 00 00 10", "6D 00");
  replies("00 C0 00 00 08", "69 85");
  replies("00 20 00 80 08", "20");
  replies("24 12 34 FF FF FF FF FF", "90 00");
  replies("FF 01 FE 00 00", "6E 00");
}

static void t1_chains_both_ways(void) {
  start_t1();
  block("C1 05", "E1 05");
  block("20 00 A4", "90");
  block("80", "90");
  block("60 04", "80");
  block("00 00 00", "20 00 00 00 07 C7");
  block("81", "20 00 00 00 07 C7");
  block("40 " SELECT, "92");
  block("90", "60 01 9C 01 9F 37");
  block("80", "00 04 90 00");
  block("82", "00 04 90 00");
  block("90", "92");
  block("40 00 B0 00 00", "40 6D 00");
}

static void t1_runs_a_command_once(void) {
  start_t1();
  block("00 00 20 00 80 08 24 00 00 FF FF FF FF FF", "00 63 C2");
  block("00 00 20 00 80 08 24 00 00 FF FF FF FF FF", "92");
  block("80", "00 63 C2");
  CHECK_EQ(bench.card.memory.items[APPLET_PIN_TRIES_LEFT].at[0], 2);
}

static void t1_rejects_bad_blocks(void) {
  static const char *const invalid[] = {"40 00 A4 04 00", "01 00", "80 00", "83", "A0",   "C0 00",
                                        "C1 00",          "C1 FF", "C1",    "E0", "C3 01"};
  for (size_t i = 0; i < sizeof invalid / sizeof *invalid; i++) {
    start_t1();
    block(invalid[i], "82");
    block("00 " SELECT, "00 " SELECTED);
  }
  static const char *const broken[][2] = {{"00 C0 00 C1 00 00", "81"}, {"00 C0 01 C1", "82"}};
  for (size_t i = 0; i < 2; i++) {
    start_t1();
    replies(broken[i][0], "");
    CHECK(applet_link_is_in_block(&card_link));
    applet_link_time_out(&card_link);
    check_block(broken[i][1]);
    block("00 " SELECT, "00 " SELECTED);
  }
}

static void t1_limits_abort_and_resynchronisation(void) {
  start_t1();
  feed(framed((loyalty_data){1 + 129, {0x00}}));
  check_block("82");
  for (uint8_t i = 0; i < 4; i++) {
    feed(framed((loyalty_data){1 + 128, {i % 2 == 0 ? 0x20 : 0x60, 0x00, 0xA4, 0x04, 0x00, 0xFF}}));
  }
  block("00", "00 67 00");
  block("60 00 B0", "80");
  block("C2", "E2");
  block("C1 0C", "E1 0C");
  block("00 " SELECT, "60 00 00 00 07 " RIG_RDOL " 90");
  block("C2", "E2");
  block("40 00 B0 00 00", "00 6D 00");
  block("C0", "E0");
  block("00 " SELECT, "00 " SELECTED);
}

int main(void) {
  RUN(pps);
  RUN(t0);
  RUN(t1_chains_both_ways);
  RUN(t1_runs_a_command_once);
  RUN(t1_rejects_bad_blocks);
  RUN(t1_limits_abort_and_resynchronisation);
  return check_verdict();
}
