// The card may be faulty, so a life does not count on a refusal to protect it. No Update names the
// mode, a code or a counter, even through an address that is out of range.
#include "memosim/bench/memo/pcsc/lives.h"

#include "memosim/bench/memo/stimulus/apdu.h"
#include "memosim/bench/memo/stimulus/values.h"
#include "memosim/bench/support/buffer.h"

enum { SESSIONS = 5, USER_AREA_WORDS = 16 };

typedef struct life {
  FILE *out;
  rng random;
  const uint32_t *words;
  uint64_t *writes;
  bool may_emulate;
} life;

static void send(const life *l, uint8_t ins, unsigned address, uint8_t p3, uint32_t data) {
  char line[APDU_LINE_SIZE];
  apdu_write(line,
             (apdu){ins == DATASHEET_VERIFY ? 0x00 : 0x80, ins, 0, (uint8_t)address, p3, data},
             true);
  fprintf(l->out, "%s\n", line);
  l->writes[address % DATASHEET_WORDS] += ins != DATASHEET_READ;
}

static void count_purse_writes(const life *l, int purse) {
  for (unsigned word = 0; word < PURSE_WORDS; word++) {
    l->writes[DATASHEET_PURSE_WORDS[purse] + word]++;
  }
}

static void read_word(const life *l, unsigned address) {
  send(l, DATASHEET_READ, address, DATASHEET_WORD_BYTES, 0);
}

// The first four words tell the card from another, so they get only what they hold.
static void update(life *l, uint8_t address) {
  address %= DATASHEET_WORDS;
  const int purse = datasheet_purse_at(address);
  const unsigned place = address % PURSE_WORDS;
  if (address == DATASHEET_MODE_WORD || datasheet_code_at(address) >= 0 ||
      datasheet_code_at(address - 1U) >= 0) {
    read_word(l, address);
    return;
  }
  const bool is_flag = purse >= 0 && (place == PURSE_CTC_FLAG || place == PURSE_FLAG);
  send(l, DATASHEET_UPDATE, address, DATASHEET_WORD_BYTES,
       address < DATASHEET_MODE_WORD ? l->words[address]
       : is_flag                     ? 0
                                     : values_word_for(&l->random, address));
  if (purse >= 0 && l->may_emulate) {
    count_purse_writes(l, purse);
  }
}

static void present(const life *l, unsigned code) {
  const uint8_t address = DATASHEET_CODE_WORDS[code];
  send(l, DATASHEET_VERIFY, address + 1U, DATASHEET_WORD_BYTES, l->words[address]);
}

// One attempt is spent, and won back at once. CSC 0 is spared: all else depends on it.
static void mistake_code(life *l) {
  const unsigned code = rng_between(&l->random, 1, 2);
  const uint8_t address = DATASHEET_CODE_WORDS[code];
  const uint32_t wrong = l->words[address] ^ 1U << rng_below(&l->random, 32);
  send(l, DATASHEET_VERIFY, address + 1U, DATASHEET_WORD_BYTES, wrong);
  read_word(l, address + 1U);
  update(l, values_address(&l->random));
  present(l, code);
  read_word(l, address + 1U);
}

static void purchase(life *l) {
  const unsigned purse = rng_below(&l->random, DATASHEET_PURSES);
  const uint8_t first = DATASHEET_PURSE_WORDS[purse];
  if (rng_percent(&l->random, 70)) {
    present(l, purse + 1);
  }
  update(l, first + PURSE_A1);
  if (rng_percent(&l->random, 80)) {
    update(l, first + PURSE_A2);
  }
  for (unsigned word = 0; word < PURSE_WORDS; word++) {
    read_word(l, first + word);
  }
}

static void send_odd_header(life *l) {
  rng *random = &l->random;
  const unsigned address = DATASHEET_USER_WORD + rng_below(random, USER_AREA_WORDS);
  const uint8_t ins = (uint8_t)RNG_PICK(random, DATASHEET_READ, DATASHEET_UPDATE, DATASHEET_VERIFY);
  const uint32_t data = rng_word(random);
  switch (RNG_CASE(random, 1, 1, 1)) {
    case 0:
      send(l, ins, address, (uint8_t)RNG_PICK(random, 1, 3, 5, 8), data);
      break;
    case 1:
      send(l, ins, address + DATASHEET_WORDS * rng_below(random, 4), DATASHEET_WORD_BYTES, data);
      break;
    default:
      send(l, (uint8_t)RNG_PICK(random, 0xB0, 0xB6, 0xBA, 0xBC), address, DATASHEET_WORD_BYTES, 0);
  }
}

static void play_session(life *l) {
  rng *random = &l->random;
  fputs(rng_percent(random, 50) ? "reset\n" : "power on\n", l->out);
  const uint32_t actions = rng_between(random, 8, 20);
  const uint32_t unlock_at = rng_below(random, 4);
  l->may_emulate = false;
  for (uint32_t action = 0; action < actions; action++) {
    if (action == unlock_at && rng_percent(random, 85)) {
      present(l, 0);
    }
    if (action == unlock_at && rng_percent(random, 70)) {
      send(l, DATASHEET_VERIFY, DATASHEET_EMULATE_P2, DATASHEET_WORD_BYTES,
           l->words[DATASHEET_CODE_2]);
      count_purse_writes(l, 0);
      count_purse_writes(l, 1);
      l->may_emulate = true;
    }
    switch (RNG_CASE(random, 38, 30, 10, 5, 9, 8)) {
      case 0:
        read_word(l, values_address(random));
        break;
      case 1:
        update(l, values_address(random));
        break;
      case 2:
        present(l, rng_between(random, 1, 2));
        break;
      case 3:
        mistake_code(l);
        break;
      case 4:
        purchase(l);
        break;
      default:
        send_odd_header(l);
    }
  }
}

char *pcsc_life_write(uint64_t seed, uint64_t number, const uint32_t words[DATASHEET_WORDS],
                      uint64_t writes[DATASHEET_WORDS]) {
  char *text = NULL;
  life l = {string_stream(&text), {seed}, words, writes, false};
  l.random.state = ms_random_next(&l.random.state) ^ number;
  present(&l, 0);
  update(&l, DATASHEET_ACCESS_WORD);
  for (unsigned i = 0; i < DATASHEET_PURSES * PURSE_WORDS; i++) {
    update(&l, (uint8_t)(DATASHEET_PURSE_WORDS[i / PURSE_WORDS] + i % PURSE_WORDS));
  }
  for (unsigned session = 0; session < SESSIONS; session++) {
    play_session(&l);
  }
  fputs("reset\n", l.out);
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    present(&l, code);
  }
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    read_word(&l, address);
  }
  return allocated(fclose(l.out) == 0 ? text : NULL);
}
