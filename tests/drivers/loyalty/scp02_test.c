// Card and host, each alone, against the SCP02 vectors in the tests of
// github.com/status-im/keycard-go (commit 9eab9724, folder globalplatform).
#include "memosim/model/applet/command.h"
#include "memosim/tests/model/applet/rig.h"

#define S_ENC_AT_0065 "85 E7 2A AF 47 87 42 18 A2 02 BF 5E F8 91 DD 21"
#define HOST_CHALLENGE "F0 46 7F 90 8E 5C A2 3F"
#define ANSWER_HEAD "00 00 00 00 00 00 00 00 00 00 01 02"
#define ANSWER ANSWER_HEAD " 00 0D E9 C6 2B A1 C4 C8 E5 5F CB 91 B6 65 4C E4"
#define S_MAC "29 83 BA 77 D7 09 C2 DA A1 E6 00 0A BC CA C9 51"
#define FIRST_WRAPPED "84 82 01 00 10 1D 4D E9 2E AF 7A 2C 9F 8F 9B 0D F6 81 C1 D3 EC"
#define SECOND_WRAPPED "84 F2 80 02 0A 4F 00 30 F1 49 20 9E 17 B3 97"

// The seed from which the card draws the vector's challenge.
#define CHALLENGE_SEED 0x7F4A979D8CA8D2F5ULL

static rig bench;

static bool card_unwraps(const char *hex) {
  const loyalty_data apdu = rig_hex(hex);
  applet_command command = {.session = &bench.card.session,
                            .cla = apdu.bytes[0],
                            .ins = apdu.bytes[1],
                            .p1 = apdu.bytes[2],
                            .p2 = apdu.bytes[3],
                            .data = applet_bytes_of(&apdu.bytes[5], apdu.bytes[4])};
  return applet_unwrap(&command);
}

static void the_card(void) {
  rig_start(&bench, APPLET_LOADED);
  applet *card = &bench.card;
  applet_channel *channel = &card->session.channel;
  card->memory.state = APPLET_INITIALIZED;
  card->memory.items[APPLET_SERIAL].length = 8;
  card->memory.items[APPLET_SEQUENCE_COUNTER].at[1] = 0x0D;
  card->random_state = CHALLENGE_SEED;
  ANSWERS(&bench, "00 A4 04 00 00", "90 00");
  ANSWERS(&bench, "80 50 00 00 08 " HOST_CHALLENGE " 00", ANSWER " 90 00");
  card->memory.items[APPLET_SEQUENCE_COUNTER].at[1] = 0x65;
  rig_send(&bench, "80 50 00 00 08 " HOST_CHALLENGE);
  CHECK_BYTES(channel->enc_key, 16, S_ENC_AT_0065);

  *channel = (applet_channel){.open = true, .level = LOYALTY_MAC};
  check_hex(S_MAC, channel->mac_key, sizeof channel->mac_key);
  CHECK(card_unwraps(FIRST_WRAPPED));
  CHECK(card_unwraps(SECOND_WRAPPED));
  CHECK(!card_unwraps(SECOND_WRAPPED));
}

static const char *recorded_answer;
static loyalty_data last_command;

static bool play_recording(void *self, const loyalty_data *command, loyalty_data *response) {
  (void)self;
  last_command = *command;
  *response = loyalty_join(rig_hex(command->bytes[1] == 0x50 ? recorded_answer : ""),
                           LOYALTY_DATA(0x90, 0x00));
  return true;
}

static uint8_t draw_host_challenge(void *self) {
  return rig_hex(HOST_CHALLENGE).bytes[(*(size_t *)self)++ % 8];
}

static void the_host(void) {
  size_t drawn = 0;
  loyalty_host host = {
      .exchange = play_recording, .random_byte = draw_host_challenge, .self = &drawn};
  const loyalty_data key = rig_hex("40 41 42 43 44 45 46 47 48 49 4A 4B 4C 4D 4E 4F");
  recorded_answer = ANSWER;
  loyalty_open_channel(&host, key, LOYALTY_MAC);
  CHECK_EQ(host.error, LOYALTY_OK);

  loyalty_channel channel = {.level = LOYALTY_MAC, .mac_key = rig_hex(S_MAC)};
  loyalty_send_secured(&host, &channel, rig_hex("80 82 01 00"), rig_hex("1D 4D E9 2E AF 7A 2C 9F"));
  CHECK_BYTES(last_command.bytes, last_command.length, FIRST_WRAPPED);
  loyalty_send_secured(&host, &channel, rig_hex("80 F2 80 02"), rig_hex("4F 00"));
  CHECK_BYTES(last_command.bytes, last_command.length, SECOND_WRAPPED);

  recorded_answer = ANSWER_HEAD " 00 65 E9 C6 2B A1 C4 C8 E5 5F CB 91 B6 65 4C E4";
  channel = loyalty_open_channel(&host, key, LOYALTY_MAC);
  CHECK_BYTES(channel.enc_key.bytes, channel.enc_key.length, S_ENC_AT_0065);
  CHECK_EQ(host.error, LOYALTY_CARD_NOT_AUTHENTIC);
  CHECK_EQ(last_command.bytes[1], 0x50);
}

int main(void) {
  RUN(the_card);
  RUN(the_host);
  return check_verdict();
}
