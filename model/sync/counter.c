// The counter cards, and the GPM256, which this reader can only read.
//
// Five stages of eight bits are worth 4096, 512, 64, 8 and 1 a bit. A carry spends a bit with one
// pulse, and erases the next stage with a second. In between, a backup bit records what is owed.
#include <string.h>

#include "memosim/model/sync/engine.h"

enum { SIGNED_BYTES = SYNC_COUNTER_END_BIT / 8, USUAL_START_BIT = 110 };

static bool is_blank(const sync_card *card, unsigned address) {
  return sync_bit(card, address) != card->chip->writes_ones;
}

static uint8_t cell_with(const sync_card *card, unsigned address, bool blank) {
  const uint8_t mask = sync_bit_mask(card->chip, address);
  const uint8_t cell = card->cells[address / 8];
  return blank != card->chip->writes_ones ? cell | mask : cell & (uint8_t)~mask;
}

bool sync_card_is_issued(const sync_card *card) {
  return !card->chip->has_issue_fuse || !is_blank(card, SYNC_COUNTER_BIT);
}

static bool is_personalising(const sync_card *card) {
  return card->counter.verified && !sync_card_is_issued(card);
}

static bool is_attempt(unsigned address) {
  return address >= SYNC_ATTEMPTS_BIT && address < SYNC_TRANSPORT_CODE_BIT;
}

static bool is_transport_code(const sync_card *card, unsigned address) {
  return address >= SYNC_TRANSPORT_CODE_BIT && address < SYNC_COUNTER_END_BIT &&
         !sync_card_is_issued(card);
}

static bool carries(unsigned address) {
  return address >= SYNC_COUNTER_BIT && address < SYNC_LAST_STAGE_BIT;
}

// The address of a counter bit's backup bit, which is blank while a carry is owed. 0 if none.
static unsigned backup_of(const sync_card *card, unsigned address) {
  const sync_area *backup = sync_area_for(card->chip, SYNC_BACKUP);
  return backup != NULL && carries(address) ? 8U * backup->cell + address - SYNC_COUNTER_BIT : 0;
}

static bool may_read(const sync_card *card, unsigned address) {
  const sync_area *area = sync_area_at(card->chip, address / 8);
  return area != NULL &&
         (is_personalising(card) || (area->role != SYNC_KEY && !is_transport_code(card, address)));
}

static bool may_write(const sync_card *card, unsigned address) {
  const sync_area *area = sync_area_at(card->chip, address / 8);
  if (area == NULL || area->role == SYNC_MAKER || card->chip->write_us == 0) {
    return false;
  }
  if (area->role == SYNC_ISSUER || area->role == SYNC_KEY) {
    return is_personalising(card);
  }
  return sync_card_is_issued(card) || card->counter.verified || is_attempt(address);
}

static void write_bit(sync_card *card) {
  counter_state *s = &card->counter;
  const unsigned address = s->address;
  const unsigned backup = backup_of(card, address);
  const bool issued = sync_card_is_issued(card);
  const bool was_blank = is_blank(card, address);
  if (!may_write(card, address)) {
    return;
  }
  sync_program_by_pulse(card, address / 8, cell_with(card, address, false), s->pulse_start_ps);
  const bool changed = was_blank && !is_blank(card, address);
  if (!issued && !s->verified) {
    s->attempt_open |= changed;
    return;
  }
  if (changed && issued && backup != 0) {
    card->cells[backup / 8] = cell_with(card, backup, true);
  }
  const bool owed = backup != 0 && is_blank(card, backup) && !is_blank(card, address);
  s->may_carry = (changed && carries(address)) || owed || (s->attempts_owed && is_attempt(address));
}

static void carry(sync_card *card) {
  counter_state *s = &card->counter;
  const uint8_t blank = sync_blank_byte(card->chip);
  const bool restores_attempts = s->attempts_owed && is_attempt(s->address);
  const unsigned cell = s->address / 8 + !restores_attempts;
  const unsigned backup = backup_of(card, s->address);
  s->may_carry = s->attempts_owed = false;
  sync_program_by_pulse(card, cell, blank, s->pulse_start_ps);
  if (backup != 0 && card->cells[cell] == blank) {
    card->cells[backup / 8] = cell_with(card, backup, false);
    if (carries(8 * cell)) {  // a full stage owes nothing
      card->cells[backup_of(card, 8 * cell) / 8] = (uint8_t)~blank;
    }
  }
}

static void end_programming(sync_card *card) {
  counter_state *s = &card->counter;
  s->programming = false;
  if (card->pins.time_ps - s->pulse_start_ps >= SYNC_DUMMY_WRITE_US * MS_PS_PER_US) {
    (s->may_carry ? carry : write_bit)(card);
  } else if (card->chip->challenge_bytes != 0) {
    s->mode = COUNTER_CHALLENGE;
    s->pulses = 0;
    s->may_carry = false;
    s->chaining |= s->asks_chaining && card->chip->chains;
    memset(s->challenge, 0, sizeof s->challenge);
  }
}

static void respond(sync_card *card) {
  counter_state *s = &card->counter;
  const sync_chip *chip = card->chip;
  const sync_area *key = sync_area_for(chip, SYNC_KEY);
  uint8_t message[SIGNED_BYTES + SYNC_MAX_CHALLENGE_BYTES + SYNC_MAX_RESPONSE_BYTES + 2];
  size_t length = SIGNED_BYTES + chip->challenge_bytes;
  memcpy(message, card->cells, SIGNED_BYTES);
  memcpy(message + SIGNED_BYTES, s->challenge, chip->challenge_bytes);
  memcpy(message + length, s->response, chip->response_bytes);
  length += s->chaining && s->has_responded ? chip->response_bytes : 0U;
  card->authentication_address = s->address;
  // A user's algorithm asks for the address: the layout of its message is fixed.
  if (card->authenticate == sync_stand_in && s->address != USUAL_START_BIT) {
    message[length++] = (uint8_t)(s->address >> 8);
    message[length++] = (uint8_t)s->address;
  }
  card->authenticate(card->authenticator_context, &card->cells[key->cell], key->bytes, message,
                     length, s->response, chip->response_bytes);
  card->used_stand_in |= card->authenticate == sync_stand_in;
  s->has_responded = true;
  s->mode = COUNTER_RESPONSE;
  s->pulses = 0;
}

static void advance(sync_card *card) {
  counter_state *s = &card->counter;
  if (s->attempt_open && is_transport_code(card, s->address)) {
    s->matched_bits += card->pins.io == sync_bit(card, s->address);
    if (s->address == SYNC_COUNTER_END_BIT - 1) {
      s->attempt_open = false;
      s->verified = s->attempts_owed =
          s->matched_bits == SYNC_COUNTER_END_BIT - SYNC_TRANSPORT_CODE_BIT;
    }
  } else {
    s->matched_bits = 0;
  }
  s->may_carry = false;
  s->address = (s->address + 1) % (8U * card->chip->address_bytes);
}

static void on_clock_rise(sync_card *card) {
  counter_state *s = &card->counter;
  const bool six = card->chip->protocol == SYNC_SIX_CONTACT;
  if (six ? !card->pins.c4 : card->pins.rst) {
    s->mode = COUNTER_READING;
    s->address = 0;
    s->may_carry = false;
  } else if (six ? card->pins.rst : s->armed) {
    s->mode = COUNTER_READING;
    s->programming = true;
    s->pulse_start_ps = card->pins.time_ps;
    s->asks_chaining = !card->pins.io;
  } else if (s->mode == COUNTER_CHALLENGE) {
    s->challenge[s->pulses / 8] |= card->pins.io ? sync_bit_mask(card->chip, s->pulses) : 0;
    if (++s->pulses == 8U * card->chip->challenge_bytes) {
      respond(card);
    }
  } else if (s->mode == COUNTER_RESPONSE) {
    s->pulses += s->pulses < UINT16_MAX;
  } else {
    advance(card);
  }
  s->rst_pulse = s->armed = false;
}

static bool output_level(const sync_card *card) {
  const counter_state *s = &card->counter;
  if (s->mode == COUNTER_READING) {
    return !may_read(card, s->address) || sync_bit(card, s->address);
  }
  const unsigned bits_ready =
      s->mode == COUNTER_RESPONSE ? s->pulses / card->chip->pulses_per_response_bit : 0;
  return bits_ready == 0 || bits_ready > 8U * card->chip->response_bytes ||
         (s->response[(bits_ready - 1) / 8] & sync_bit_mask(card->chip, bits_ready - 1)) != 0;
}

void sync_counter_engine(sync_card *card, sync_edge edge) {
  counter_state *s = &card->counter;
  if (s->programming && (edge == SYNC_CLK_FALL || edge == SYNC_POWER_OFF)) {
    end_programming(card);
  }
  if (edge == SYNC_CLK_RISE) {
    on_clock_rise(card);
  } else if (edge == SYNC_CLK_FALL) {
    card->io = output_level(card);
  } else if (edge == SYNC_RST_RISE) {
    s->rst_pulse = !card->pins.clk && card->chip->protocol == SYNC_FIVE_CONTACT;
  } else if (edge == SYNC_RST_FALL && s->rst_pulse) {
    s->armed = true;
    card->io = true;
  }
}
