// Decodes the cards that are read bit by bit: the GPM416 and GPM896, and the counter cards.
// On the wires, passing over a bit is the same as reading it.
#include "memosim/waves/sync/state.h"

static void end_operation(sync_monitor *m) {
  serial_decoder *d = &m->serial;
  const sync_chip *chip = m->config.chip;
  if (d->authenticating) {
    sync_end(m, m->operation.length == (size_t)chip->challenge_bytes + chip->response_bytes, "%s",
             "challenge and response; memosim's own cards answer by a stand-in algorithm");
  } else {
    sync_end(m, true, "%u bit%s", d->pulses, sync_plural(d->pulses));
  }
  d->authenticating = false;
}

static void reset(sync_monitor *m, monitor_instant start) {
  serial_decoder *d = &m->serial;
  sync_begin(m, MONITOR_RESET, start);
  sync_end(m, true, "the address is 0");
  *d = (serial_decoder){.has_address = true, .unissued = d->unissued};
}

static void read_bit(sync_monitor *m, monitor_side side) {
  serial_decoder *d = &m->serial;
  const sync_area *area = sync_area_at(m->config.chip, d->address / 8);
  if (!d->has_address) {
    m->totals.undecoded_pulses++;
    return;
  }
  if (!m->operation.open) {
    sync_begin(m, MONITOR_COMMAND, m->last_event_end);
    sync_name(m, "read", "read from bit %u", d->address);
    d->pulses = 0;
  }
  if (m->operation.bits == d->address % 8) {
    sync_take_bit(m, side, area != NULL ? area->name : "unused");
  } else {
    sync_note_bit(m, side);  // the rest of a byte in which a write came
  }
  d->pulses++;
  d->just_written = false;
  d->address = (d->address + 1) % (8U * m->config.chip->address_bytes);
}

static void program(sync_monitor *m, sync_edge edge, const char *name, const char *text) {
  sync_begin(m, MONITOR_COMMAND, m->pulse.rise);
  sync_name(m, name, m->serial.has_address ? "%s bit %u" : "%s an unknown bit", text,
            m->serial.address);
  if (edge == SYNC_CLK_FALL) {
    sync_check_at_least(m, SYNC_RULE_PROGRAMMING, m->pulse.rise.time_ps,
                        1000ULL * m->config.chip->write_us);
  }
  sync_end(m, edge == SYNC_CLK_FALL, "%s %.4g ms", edge == SYNC_CLK_FALL ? "for" : "cut after",
           (double)(m->now.time_ps - m->pulse.rise.time_ps) / 1e9);
}

void sync_decode_zoned(sync_monitor *m, sync_edge edge) {
  const ms_pins *at_rise = &m->pulse.pins;
  const bool ends_pulse = edge == SYNC_CLK_FALL || (edge == SYNC_POWER_OFF && m->in_pulse);
  if (edge == SYNC_POWER_OFF || edge == SYNC_RST_RISE || (edge == SYNC_C4_OR_C8 && m->pins.c8)) {
    end_operation(m);
    m->serial.reset_start = m->now;
  }
  if (edge == SYNC_RST_FALL && !m->pins.clk) {
    reset(m, m->serial.reset_start);
  } else if (ends_pulse && at_rise->c8) {
    end_operation(m);
    program(m, edge,
            at_rise->rst  ? "blow fuse"
            : at_rise->io ? "erase"
                          : "write",
            at_rise->rst  ? "blow the fuse, from"
            : at_rise->io ? "erase at"
                          : "write");
  } else if (edge == SYNC_CLK_FALL && !m->pins.rst) {
    const sync_role role = sync_area_at(m->config.chip, m->serial.address / 8)->role;
    read_bit(m, role == SYNC_CODE || role == SYNC_ERASE_CODE ? MONITOR_READER : MONITOR_CARD);
  }
}

static void take_authentication_pulse(sync_monitor *m) {
  serial_decoder *d = &m->serial;
  const sync_chip *chip = m->config.chip;
  const unsigned challenge_bits = 8U * chip->challenge_bytes;
  const unsigned number = d->pulses++;
  if (number < challenge_bits) {
    sync_take_bit(m, MONITOR_READER, "challenge");
  } else if (number > challenge_bits &&
             (number - challenge_bits) % chip->pulses_per_response_bit == 0 &&
             m->operation.length < (size_t)chip->challenge_bytes + chip->response_bytes) {
    m->pulse.model_io = m->pulse.pins.io;  // the model does not know the real algorithm
    sync_take_bit(m, MONITOR_CARD, "response");
  } else if (m->operation.length == (size_t)chip->challenge_bytes + chip->response_bytes) {
    sync_skip_pulse(m, true);
  }
}

static void take_counter_write(sync_monitor *m, sync_edge edge) {
  serial_decoder *d = &m->serial;
  const bool is_short = m->now.time_ps - m->pulse.rise.time_ps < SYNC_DUMMY_WRITE_US * MS_PS_PER_US;
  if (edge == SYNC_CLK_FALL && is_short && m->config.chip->challenge_bytes != 0) {
    sync_begin(m, MONITOR_COMMAND, m->pulse.rise);
    sync_name(m, "authenticate", "authenticate%s", m->pulse.pins.io ? "" : " with chaining");
    m->totals.authentications++;
    d->authenticating = true;
    d->pulses = 0;
    return;
  }
  const bool carries =
      d->just_written && d->address >= SYNC_COUNTER_BIT && d->address < SYNC_LAST_STAGE_BIT;
  program(m, edge, carries ? "carry" : "write", carries ? "carry from" : "write");
  d->just_written = !carries;
  d->presenting = d->unissued && !carries && d->address / 8 == SYNC_ATTEMPTS_BIT / 8;
}

static void take_counter_bit(sync_monitor *m) {
  serial_decoder *d = &m->serial;
  const sync_chip *chip = m->config.chip;
  if (d->address == SYNC_COUNTER_BIT) {
    d->unissued = chip->has_issue_fuse && m->pulse.pins.io != chip->writes_ones;
  }
  const bool in_code = d->address >= SYNC_TRANSPORT_CODE_BIT && d->address < SYNC_COUNTER_END_BIT;
  read_bit(m, d->presenting && in_code ? MONITOR_READER : MONITOR_CARD);
}

void sync_decode_counter(sync_monitor *m, sync_edge edge) {
  serial_decoder *d = &m->serial;
  const ms_pins *at_rise = &m->pulse.pins;
  const bool six = m->config.chip->protocol == SYNC_SIX_CONTACT;
  const bool resets = six ? !at_rise->c4 : at_rise->rst;
  const bool writes = !resets && (six ? at_rise->rst : d->armed);
  if (edge == SYNC_POWER_OFF || edge == SYNC_RST_RISE || (edge == SYNC_CLK_RISE && resets)) {
    end_operation(m);
  }
  if (edge == SYNC_RST_RISE || edge == SYNC_CLK_RISE) {
    d->rst_pulse = edge == SYNC_RST_RISE && !m->pins.clk;
  } else if (edge == SYNC_RST_FALL) {
    d->armed |= d->rst_pulse;
  } else if (edge == SYNC_POWER_OFF && m->in_pulse && writes) {
    take_counter_write(m, edge);
  } else if (edge == SYNC_CLK_FALL && m->has_risen) {
    d->armed = false;
    if (resets) {
      reset(m, m->pulse.rise);
    } else if (writes) {
      take_counter_write(m, edge);
    } else {
      (d->authenticating ? take_authentication_pulse : take_counter_bit)(m);
    }
  }
}
