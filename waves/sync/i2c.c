// Decodes the I2C traffic of a 24C02 or 24C04.
#include "memosim/waves/sync/state.h"

enum { SELECT = 0xA0, BLOCK_BYTES = 256, ACK_PULSE = 8, LONGEST_WRITE_US = 10000 };
enum { DATA_SETUP_NS = 100, CONDITION_NS = 600, BUS_FREE_NS = 1200 };  // fast mode

static uint8_t last_byte(const sync_monitor *m) {
  return m->operation.bytes[m->operation.length - 1];
}

// A write of the address alone, which a read may follow after a second START.
static bool has_only_set_address(const i2c_decoder *d) {
  return d->selected && !d->ignoring && !d->reading && d->bytes == 2 && d->pulses == 0;
}

static void end_frame(sync_monitor *m, sync_edge edge) {
  i2c_decoder *d = &m->i2c;
  const unsigned header_bytes = d->reading ? 1 : 2;
  const bool whole = edge != SYNC_POWER_OFF;
  if (d->in_frame && d->bytes == 0 && d->pulses == 0 && m->operation.length == 0) {
    m->operation.open = false;  // a START and STOP alone only free the bus
  } else if (d->pulses != 0 && d->pulses != ACK_PULSE) {
    sync_end(m, false, "broken off within a byte");
  } else if (!d->selected || d->bytes <= header_bytes) {
    sync_end(m, whole, "%s", "");
  } else {
    const bool writes = !d->reading && edge == SYNC_STOP && d->pulses == 0;
    m->idle_since_ps = writes ? m->now.time_ps : m->idle_since_ps;
    sync_end(m, whole, "%u byte%s%s", d->bytes - header_bytes, sync_plural(d->bytes - header_bytes),
             d->reading || writes ? "" : ", not written for want of a STOP");
  }
  d->in_frame = d->has_address = false;
}

static void take_select_answer(sync_monitor *m, bool acknowledged) {
  i2c_decoder *d = &m->i2c;
  const uint8_t select = last_byte(m);
  const unsigned pins = (unsigned)(select ^ SELECT) >> 1;
  const unsigned block = pins ^ m->config.address_pins;
  const bool is_ours = block < m->config.chip->address_bytes / BLOCK_BYTES;
  const uint64_t idle_us = (m->pulse.rise.time_ps - m->idle_since_ps) / MS_PS_PER_US;
  d->reading = (select & 1) != 0;
  d->selected = is_ours && acknowledged;
  d->ignoring = !d->selected;
  d->foreign = !is_ours;
  m->totals.foreign_frames += !is_ours && acknowledged;
  m->totals.eeprom_frames += !is_ours && acknowledged && pins < 8;
  m->totals.answering_pins |= (uint8_t)(acknowledged && pins < 8 ? 1U << pins : 0);
  // A real card's write time is its own, so the model is kept from a frame that it was too busy
  // for.
  m->model_is_deaf =
      is_ours && !acknowledged && idle_us <= LONGEST_WRITE_US && !m->config.replay.exact_timing;
  if (is_ours && !m->model_is_deaf) {
    sync_note_bit(m, MONITOR_CARD);
  }
  if (!is_ours) {
    sync_name(m, "other device", "%02X selects another device, %s", select,
              acknowledged ? "which answers" : "and none answers");
  } else if (!acknowledged) {
    sync_name(m, "no answer", "no answer to %02X", select);
    if (idle_us > LONGEST_WRITE_US) {
      sync_violate(m, SYNC_RULE_BUSY,
                   "the card does not answer, though no write began within %d ms",
                   LONGEST_WRITE_US / 1000);
    }
  } else if (d->reading) {
    sync_name(m, "read", d->has_address ? "read from %02X" : "read from the current address",
              d->address);
  } else {
    d->address = block * BLOCK_BYTES;
    sync_name(m, "poll", "poll, the card is ready");
  }
}

static void take_acknowledge(sync_monitor *m) {
  i2c_decoder *d = &m->i2c;
  const bool acknowledged = !m->pulse.pins.io;
  d->pulses = 0;
  if (d->bytes == 1) {
    take_select_answer(m, acknowledged);
  } else if (!d->ignoring) {
    sync_note_bit(m, d->reading ? MONITOR_READER : MONITOR_CARD);
    d->ignoring = !acknowledged;
    if (!d->reading && d->bytes <= 3) {
      d->address += d->bytes == 2 ? last_byte(m) : 0;
      sync_name(m, d->bytes == 2 ? "set address" : "write",
                d->bytes == 2 ? "set address %02X" : "write at %02X", d->address);
    }
  }
}

static void take_pulse(sync_monitor *m) {
  i2c_decoder *d = &m->i2c;
  if (d->pulses == ACK_PULSE) {
    take_acknowledge(m);
  } else if (!d->ignoring) {
    const bool from_card = d->reading && d->bytes > 0;
    sync_take_bit(m, from_card ? MONITOR_CARD : MONITOR_READER,
                  d->bytes == 0                  ? "select"
                  : d->bytes == 1 && !d->reading ? "address"
                                                 : "data");
    d->bytes += ++d->pulses == ACK_PULSE;
  } else if (!d->foreign) {
    sync_skip_pulse(m, true);
  }
}

static void take_start(sync_monitor *m) {
  i2c_decoder *d = &m->i2c;
  const bool reads_next = d->in_frame && has_only_set_address(d);
  if (!reads_next) {
    end_frame(m, SYNC_START);
    sync_begin(m, MONITOR_COMMAND, m->now);
  }
  if (m->has_risen) {
    sync_check_at_least(m, SYNC_RULE_START_SETUP, m->pulse.rise.time_ps, CONDITION_NS);
  }
  if (d->stop_ps != 0) {
    sync_check_at_least(m, SYNC_RULE_BUS_FREE, d->stop_ps, BUS_FREE_NS);
  }
  *d = (i2c_decoder){.in_frame = true,
                     .address = d->address,
                     .has_address = reads_next,
                     .start_ps = m->now.time_ps};
  m->model_is_deaf = false;
}

void sync_decode_i2c(sync_monitor *m, sync_edge edge) {
  i2c_decoder *d = &m->i2c;
  if ((edge == SYNC_START || edge == SYNC_STOP) && d->in_frame && d->pulses == ACK_PULSE) {
    take_acknowledge(m);  // some readers end a frame within that pulse
  }
  if (edge == SYNC_START) {
    take_start(m);
  } else if (!d->in_frame) {
    if (edge == SYNC_CLK_FALL) {
      sync_skip_pulse(m, true);
    }
  } else if (edge == SYNC_STOP) {
    sync_check_at_least(m, SYNC_RULE_STOP_SETUP, m->pulse.rise.time_ps, CONDITION_NS);
    end_frame(m, edge);
    d->stop_ps = m->now.time_ps;
  } else if (edge == SYNC_POWER_OFF) {
    end_frame(m, edge);
  } else if (edge == SYNC_CLK_RISE && !d->ignoring && (d->pulses == ACK_PULSE) == d->reading) {
    sync_check_at_least(m, SYNC_RULE_DATA_SETUP, m->last_io_edge.time_ps, DATA_SETUP_NS);
  } else if (edge == SYNC_CLK_FALL && m->pulse.had_condition) {
    sync_check_at_least(m, SYNC_RULE_START_HOLD, d->start_ps, CONDITION_NS);
  } else if (edge == SYNC_CLK_FALL) {
    take_pulse(m);
  }
}
