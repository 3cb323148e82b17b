// Gathers bits into the bytes of a reset or command, and delivers it.
#include <stdarg.h>
#include <stdio.h>

#include "memosim/waves/sync/state.h"

void sync_emit(sync_monitor *m, monitor_event event) {
  event.end = m->now;
  if (m->listener.on_event != NULL) {
    m->listener.on_event(m->listener.self, &event);
  }
}

void sync_begin(sync_monitor *m, monitor_kind kind, monitor_instant start) {
  m->operation = (sync_operation){.open = true,
                                  .kind = kind,
                                  .start = start,
                                  .name = monitor_kind_name(kind),
                                  .side = MONITOR_READER};
}

void sync_name(sync_monitor *m, const char *name, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  m->operation.name = name;
  (void)vsnprintf(m->operation.text, sizeof m->operation.text, format, arguments);
  va_end(arguments);
}

void sync_end(sync_monitor *m, bool whole, const char *outcome, ...) {
  sync_operation *operation = &m->operation;
  if (!operation->open) {
    return;
  }
  char end[MONITOR_TEXT_SIZE / 2 - 2];
  char text[MONITOR_TEXT_SIZE];
  va_list arguments;
  va_start(arguments, outcome);
  (void)vsnprintf(end, sizeof end, outcome, arguments);
  va_end(arguments);
  (void)snprintf(text, sizeof text, "%s%s%s", operation->text,
                 operation->text[0] != '\0' && end[0] != '\0' ? ", " : "", end);
  sync_totals *totals = &m->totals;
  ++*(!whole                             ? &totals->fragments
      : operation->kind == MONITOR_RESET ? &totals->resets
                                         : &totals->commands);
  sync_emit(m, (monitor_event){.kind = operation->kind,
                               .start = operation->start,
                               .side = operation->side,
                               .bytes = operation->bytes,
                               .length = operation->length,
                               .incomplete = !whole,
                               .name = operation->name,
                               .text = text});
  sync_replay_report(m);
  operation->open = false;
  m->last_event_end = m->now;
  m->broken_rules = 0;
}

static void count_bit(sync_monitor *m, monitor_side side) {
  m->totals.card_bits += side == MONITOR_CARD;
  m->totals.card_zeros += side == MONITOR_CARD && !m->pulse.pins.io;
}

void sync_note_bit(sync_monitor *m, monitor_side side) {
  count_bit(m, side);
  sync_replay_compare(m, side);
}

void sync_skip_pulse(sync_monitor *m, bool idle_level) {
  sync_totals *totals = &m->totals;
  const bool expected = m->config.replay.model != NULL ? m->pulse.model_io : idle_level;
  const bool in_step =
      m->operation.open || totals->resets + totals->commands + totals->fragments > 0;
  if (m->has_risen && !m->pulse.had_condition) {
    ++*(in_step && m->pulse.pins.io == expected ? &totals->idle_pulses : &totals->undecoded_pulses);
  }
}

// An event holds only so much, so a long read goes on in another.
static void continue_in_new_event(sync_monitor *m) {
  const char *name = m->operation.name;
  const monitor_instant now = m->now;
  m->now = m->pulse.low_start;
  sync_end(m, true, "and more");
  sync_begin(m, MONITOR_COMMAND, m->now);
  sync_name(m, name, "%s, continued", name);
  m->now = now;
}

void sync_take_bit(sync_monitor *m, monitor_side side, const char *role) {
  enum { MAX_BYTES = 3 + 256 };
  sync_operation *operation = &m->operation;
  const sync_chip *chip = m->config.chip;
  if (operation->length == MAX_BYTES) {
    continue_in_new_event(m);
  }
  const uint8_t mask = chip->protocol == SYNC_I2C ? (uint8_t)(0x80U >> operation->bits)
                                                  : sync_bit_mask(chip, operation->bits);
  count_bit(m, side);
  operation->bytes[operation->length] |= m->pulse.pins.io ? mask : 0;
  operation->simulated[operation->length] |= sync_replay_compare(m, side) ? mask : 0;
  if (operation->bits++ == 0) {
    const bool after_pause = m->pulse.low_start.time_ps < operation->start.time_ps;
    operation->byte_start = after_pause ? operation->start : m->pulse.low_start;
  }
  if (operation->bits == 8) {
    operation->bits = 0;
    operation->side = side;
    sync_emit(m, (monitor_event){.kind = MONITOR_BYTE,
                                 .start = operation->byte_start,
                                 .side = side,
                                 .bytes = &operation->bytes[operation->length++],
                                 .length = 1,
                                 .name = role,
                                 .text = ""});
  }
}
