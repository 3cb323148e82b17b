// A passive monitor of a synchronous card: pin levels in, operations and violations out.
//
// Its events are those of the ISO 7816-3 monitor, of the kinds MONITOR_ACTIVATION, _DEACTIVATION,
// _RESET, _COMMAND, _BYTE and _VIOLATION. It can also play the pins into a model, and compare.
#ifndef MEMOSIM_WAVES_SYNC_MONITOR_H
#define MEMOSIM_WAVES_SYNC_MONITOR_H

#include "memosim/model/sync/card.h"
#include "memosim/waves/monitor/monitor.h"

// An operation in which the model's I/O is not the captured card's.
typedef struct sync_difference {
  monitor_instant at;
  const char *text;
  const uint8_t *captured, *simulated;
  size_t length;
} sync_difference;

typedef struct sync_replay {
  sync_card *model;   // NULL for no replay
  bool exact_timing;  // an I2C card must be busy for as long as the model
  void (*on_difference)(void *self, const sync_difference *difference);
  void *self;
} sync_replay;

typedef struct sync_monitor_config {
  const sync_chip *chip;
  uint64_t sample_period_ps;  // how late an edge may have been recorded
  sync_replay replay;
  uint8_t address_pins;  // of an I2C chip: bits 3 to 1 of its select byte
} sync_monitor_config;

typedef struct sync_totals {
  uint64_t resets, commands;  // whole ones
  uint64_t fragments;
  uint64_t pulses;
  uint64_t undecoded_pulses;  // of no operation, though they may have carried data
  uint64_t idle_pulses;       // between operations, with I/O at rest
  uint64_t unanswered;        // changes for which an SLE4442 never showed that it worked
  uint64_t foreign_frames, eeprom_frames;  // to other I2C devices; and to those that may be EEPROMs
  uint8_t answering_pins;  // bit n: an I2C EEPROM with the address pins n has answered
  uint64_t coarse_phases;  // of CLK, that lasted only one sample
  uint64_t card_bits;      // that the card's side gave, and of those
  uint64_t card_zeros;     // the ones that a missing card could not have given
  uint64_t violations;
  uint64_t differences;
  uint64_t authentications;
  bool presumed_verified;  // the replay began after the code was presented
} sync_totals;

typedef struct sync_monitor sync_monitor;

// NULL if memory is short.
sync_monitor *sync_monitor_create(const sync_monitor_config *config, monitor_listener listener);
void sync_monitor_destroy(sync_monitor *m);

// `cycle` is the number of the next rise of CLK. If the first pins have Vcc, the session has begun.
void sync_monitor_take(sync_monitor *m, const ms_pins *pins, uint64_t cycle);

// Delivers whatever was under way.
void sync_monitor_finish(sync_monitor *m);

sync_totals sync_monitor_totals(const sync_monitor *m);

#endif
