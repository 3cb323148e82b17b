#include "memosim/bench/memo/inside/issuer.h"

#include <inttypes.h>

enum { VCC_MV = 5000, ATR_BYTES = 4, NULL_BYTE = 0x60, MOST_NULL_BYTES = 100, COUNTER_SHIFT = 28 };
enum { LATEST_ATR_CYCLES = 40000, WAITING_CYCLES = 9600 * MS_DEFAULT_ETU_CYCLES };
enum { GAP_ETU = 16 };  // between any two characters, at either speed

static bool step(issuer *i, tester_step next, tester_reading *reading) {
  if (!i->is_lost) {
    tester_do(&i->tester, &next, reading);
    i->is_lost = !reading->held || i->kernel.halted;
  }
  return !i->is_lost;
}

static void send(issuer *i, uint8_t byte) {
  const uint32_t gap_cycles = GAP_ETU * tester_etu_cycles(i->tester.rapid);
  step(i, (tester_step){TESTER_SEND, byte, .from = gap_cycles}, &(tester_reading){0});
  // The card's error signal is no start bit.
  step(i, (tester_step){TESTER_IDLE, .to = 12 * tester_etu_cycles(i->tester.rapid)},
       &(tester_reading){0});
}

static uint8_t receive(issuer *i, uint32_t within_cycles) {
  tester_reading reading = {0};
  step(i, (tester_step){TESTER_RECEIVE, TESTER_ANY_BYTE, .to = within_cycles}, &reading);
  return reading.byte;
}

void issuer_begin(issuer *i, rtl_card *rtl, ms_card card, const ms_contacts *contacts) {
  *i = (issuer){0};
  kernel_init(&i->kernel, (ms_card){0});
  i->kernel.card = card;
  i->kernel.idle.on_idle = rtl_card_idle;
  i->kernel.idle.self = rtl;
  i->kernel.reader = *contacts;
  i->kernel.io = contacts->io;
  i->tester = (tester){kernel_port(&i->kernel), *contacts, .cycle = 1, .origin = 1};
}

bool issuer_power(issuer *i) {
  tester_do(&i->tester, &(tester_step){TESTER_POWER, .from = VCC_MV, .to = MS_DEFAULT_CLOCK_HZ},
            &(tester_reading){0});
  i->is_lost = false;
  for (unsigned n = 0; n < ATR_BYTES; n++) {
    receive(i, n == 0 ? LATEST_ATR_CYCLES : WAITING_CYCLES);
  }
  return !i->is_lost;
}

void issuer_power_off(issuer *i) {
  step(i, (tester_step){TESTER_WAIT, .to = GAP_ETU * tester_etu_cycles(i->tester.rapid)},
       &(tester_reading){0});
  i->tester.contacts = ms_contacts_off();
  i->tester.port.ops->drive(i->tester.port.self, &i->tester.contacts);
}

static bool exchange(issuer *i, uint8_t ins, unsigned p2, uint32_t *word) {
  const uint8_t header[] = {ins == DATASHEET_VERIFY ? 0x00 : 0x80, ins, 0, (uint8_t)p2,
                            DATASHEET_WORD_BYTES};
  for (size_t n = 0; n < sizeof header; n++) {
    send(i, header[n]);
  }
  uint64_t sent_cycle = i->tester.cycle;
  uint32_t received = 0;
  unsigned place = 0;
  i->status = 0;
  for (unsigned turns = 0; i->status == 0 && !i->is_lost; turns++) {
    const uint8_t byte = receive(i, WAITING_CYCLES);
    const unsigned end = byte == ins ? DATASHEET_WORD_BYTES : place + ((byte ^ ins) == 0xFF);
    for (; place < end && place < DATASHEET_WORD_BYTES; place++) {
      if (ins == DATASHEET_READ) {
        received |= (uint32_t)receive(i, WAITING_CYCLES) << 8 * place;
      } else {
        send(i, (uint8_t)(*word >> 8 * place));
        sent_cycle = i->tester.cycle;
      }
    }
    if (byte != NULL_BYTE && (byte >> 4 == 6 || byte >> 4 == 9)) {
      i->work_cycles = (uint32_t)(i->tester.origin - sent_cycle);
      i->status = (uint16_t)(byte << 8 | receive(i, WAITING_CYCLES));
    }
    i->is_lost |= turns == MOST_NULL_BYTES;
  }
  i->status = i->is_lost ? 0 : i->status;
  if (ins == DATASHEET_READ && i->status == DATASHEET_OK) {
    *word = received;
  }
  return i->status == DATASHEET_OK;
}

bool issuer_read(issuer *i, unsigned address, uint32_t *word) {
  return exchange(i, DATASHEET_READ, address, word);
}

bool issuer_update(issuer *i, unsigned address, uint32_t word) {
  return exchange(i, DATASHEET_UPDATE, address, &word);
}

bool issuer_present(issuer *i, unsigned code, uint32_t value) {
  return exchange(i, DATASHEET_VERIFY, DATASHEET_CODE_WORDS[code] + 1U, &value);
}

bool issuer_go_rapid(issuer *i) {
  if (exchange(i, DATASHEET_RAPID, DATASHEET_RAPID_P2, &(uint32_t){0})) {
    step(i, (tester_step){TESTER_WAIT, .to = GAP_ETU * MS_DEFAULT_ETU_CYCLES},
         &(tester_reading){0});
    i->tester.rapid = true;
  }
  return i->tester.rapid;
}

static uint64_t read_words(issuer *i, uint64_t wanted, uint32_t *words) {
  uint64_t got = 0;
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    if ((wanted >> address & 1) != 0 && datasheet_code_at(address) < 0 &&
        issuer_read(i, address, &words[address])) {
      got |= 1ULL << address;
    }
  }
  return got;
}

uint64_t issuer_look(issuer *i, uint64_t wanted, const uint32_t *image, uint32_t *words) {
  uint64_t got = read_words(i, wanted, words);
  for (unsigned code = 0; code < DATASHEET_CODES && (wanted & ~got) != 0; code++) {
    const unsigned at = DATASHEET_CODE_WORDS[code];
    const bool as_guessed = issuer_present(i, code, words[at]);
    if (as_guessed || (image[at] != words[at] && issuer_present(i, code, image[at]))) {
      words[at] = as_guessed ? words[at] : image[at];
      got |= 1ULL << at;
      got |= read_words(i, wanted & ~got, words);
    }
  }
  return got & wanted;
}

static bool refuse(const issuer *i, const char *command, unsigned address, error_text *error) {
  return i->is_lost ? error_set(error, "%s %02X gets no lawful answer", command, address)
                    : error_set(error, "%s %02X gets %04X", command, address, i->status);
}

static bool write_word(issuer *i, unsigned address, uint32_t word, error_text *error) {
  uint32_t back = 0;
  if (!issuer_update(i, address, word)) {
    return refuse(i, "an Update of word", address, error);
  }
  if (!issuer_read(i, address, &back)) {
    return refuse(i, "a Read of word", address, error);
  }
  return back == word ||
         error_set(error, "word %02X reads as %08" PRIX32 " after an Update to %08" PRIX32, address,
                   back, word);
}

// A right code clears its counter, and each wrong one adds a bit. Both may end the issuer's right.
static bool write_code(issuer *i, unsigned code, const uint32_t *held, uint32_t *wanted,
                       error_text *error) {
  const unsigned at = DATASHEET_CODE_WORDS[code];
  if (code != 0 && held[at + 1] != 0 && wanted[at + 1] != held[at + 1] &&
      !issuer_present(i, code, held[at])) {
    issuer_present(i, 0, held[DATASHEET_CODE_0]);  // it was blocked, and stays so
  }
  if (wanted[at] == held[at] || issuer_update(i, at, wanted[at])) {
    return true;
  }
  const bool may_refuse = datasheet_is_forbidden(wanted[at]) || datasheet_is_forbidden(held[at]);
  wanted[at] = held[at];
  return (may_refuse && !i->is_lost) || refuse(i, "an Update of word", at, error);
}

static bool spend_attempts(issuer *i, unsigned code, uint32_t *wanted, error_text *error) {
  const unsigned at = DATASHEET_CODE_WORDS[code];
  const int spent = __builtin_popcount(wanted[at + 1] >> COUNTER_SHIFT);
  const uint32_t wrong = wanted[at] == 0x12345678 ? 0x87654321 : 0x12345678;
  for (int tries = 0; tries <= spent; tries++) {
    if (!issuer_read(i, at + 1, &wanted[at + 1])) {
      return refuse(i, "a Read of word", at + 1, error);
    }
    if (tries == spent || __builtin_popcount(wanted[at + 1] >> COUNTER_SHIFT) >= spent) {
      break;
    }
    issuer_present(i, code, wrong);
  }
  return true;
}

bool issuer_personalise(issuer *i, bool rapid, const uint32_t *held, uint32_t *wanted,
                        error_text *error) {
  wanted[0] = held[0];
  bool done = issuer_power(i) || error_set(error, "it gives no ATR");
  done = done && (issuer_present(i, 0, held[DATASHEET_CODE_0]) ||
                  refuse(i, "the right code for counter", DATASHEET_COUNTER_0, error));
  if (done && rapid) {
    issuer_go_rapid(i);
  }
  // The mode and the access conditions wait for a reset, so they need not come last.
  for (unsigned address = 1; done && address < DATASHEET_WORDS; address++) {
    const bool is_plain = datasheet_code_at(address) < 0 && datasheet_code_at(address - 1) < 0;
    done = !is_plain || wanted[address] == held[address] ||
           write_word(i, address, wanted[address], error);
  }
  for (unsigned code = DATASHEET_CODES; done && code-- > 0;) {
    done = write_code(i, code, held, wanted, error);
  }
  for (unsigned code = 0; done && code < DATASHEET_CODES; code++) {
    const unsigned counter = DATASHEET_CODE_WORDS[code] + 1U;
    done = (wanted[counter] | held[counter]) == 0 || spend_attempts(i, code, wanted, error);
  }
  issuer_power_off(i);
  return done;
}
