// A 24C02 or 24C04.
#include "memosim/model/sync/engine.h"

enum { SELECT = 0xA0, BLOCK_BYTES = 256, PAGE = SYNC_I2C_PAGE_BYTES, ACK_PULSE = 9 };

static unsigned page_start(const i2c_state *s) {
  return s->address / PAGE * PAGE;
}

// Returns whether the byte is acknowledged.
static bool receive(sync_card *card) {
  i2c_state *s = &card->i2c;
  if (s->mode == I2C_SELECT) {
    s->block = (unsigned)(s->byte ^ SELECT) >> 1 ^ card->address_pins;
    if (s->block >= card->chip->address_bytes / BLOCK_BYTES || sync_card_is_writing(card)) {
      s->mode = I2C_IDLE;
      return false;
    }
    s->loaded = 0;
    s->mode = (s->byte & 1) != 0 ? I2C_READ : I2C_ADDRESS;
  } else if (s->mode == I2C_ADDRESS) {
    s->address = s->block * BLOCK_BYTES + s->byte;
    s->mode = I2C_WRITE;
  } else {
    s->page[s->address % PAGE] = s->byte;
    s->loaded |= (uint16_t)(1U << s->address % PAGE);
    s->address = page_start(s) + (s->address + 1) % PAGE;
  }
  return true;
}

// The cells take the new bytes at once, and `page` keeps the old ones in case the power goes.
static void start_writing(sync_card *card) {
  i2c_state *s = &card->i2c;
  for (unsigned i = 0; i < PAGE; i++) {
    if ((s->loaded >> i & 1) != 0) {
      const uint8_t old = card->cells[page_start(s) + i];
      card->cells[page_start(s) + i] = s->page[i];
      s->page[i] = old;
    }
  }
  s->busy_until_ps = card->pins.time_ps + card->write_us * MS_PS_PER_US;
}

// The first half of the busy time erases, and the second writes.
static void tear(sync_card *card) {
  const i2c_state *s = &card->i2c;
  const uint64_t half_ps = card->write_us * MS_PS_PER_US / 2;
  const uint64_t done_ps = 2 * half_ps - (s->busy_until_ps - card->pins.time_ps);
  for (unsigned i = 0; i < PAGE; i++) {
    if ((s->loaded >> i & 1) != 0) {
      const unsigned cell = page_start(s) + i;
      const uint8_t value = card->cells[cell];
      card->cells[cell] = s->page[i];
      sync_program(card, cell, 0xFF, done_ps, half_ps);
      sync_program(card, cell, value, done_ps > half_ps ? done_ps - half_ps : 0, half_ps);
    }
  }
}

static void on_clock_rise(sync_card *card) {
  i2c_state *s = &card->i2c;
  s->pulses++;
  if (s->mode != I2C_READ && s->pulses < ACK_PULSE) {
    s->byte = (uint8_t)(s->byte << 1 | card->pins.io);
  } else if (s->mode == I2C_READ && s->pulses == ACK_PULSE && card->io && card->pins.io) {
    s->mode = I2C_IDLE;  // the reader wants no more
  }
}

static void on_clock_fall(sync_card *card) {
  i2c_state *s = &card->i2c;
  s->pulses %= ACK_PULSE;
  if (s->mode != I2C_READ) {
    card->io = s->pulses != 8 || !receive(card);
  } else if (s->pulses < 8) {
    card->io = (card->cells[s->address] << s->pulses & 0x80) != 0;
  } else {
    card->io = true;
    s->address = (s->address + 1) % card->chip->address_bytes;
  }
}

void sync_i2c_engine(sync_card *card, sync_edge edge) {
  i2c_state *s = &card->i2c;
  if (edge == SYNC_POWER_OFF && sync_card_is_writing(card)) {
    tear(card);
  } else if (edge == SYNC_START || edge == SYNC_STOP) {
    // Only a STOP straight after an acknowledge starts a write.
    if (edge == SYNC_STOP && s->mode == I2C_WRITE && s->pulses == 1 && s->loaded != 0) {
      start_writing(card);
    }
    s->mode = edge == SYNC_START ? I2C_SELECT : I2C_IDLE;
    s->pulses = 0;
    card->io = true;
  } else if (edge == SYNC_CLK_RISE && s->mode != I2C_IDLE) {
    on_clock_rise(card);
  } else if (edge == SYNC_CLK_FALL && s->mode != I2C_IDLE) {
    on_clock_fall(card);
  }
}
