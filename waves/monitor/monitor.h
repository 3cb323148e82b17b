// A passive ISO 7816-3 monitor: contact levels in, decoded events and violations out.
//
// It works only when a level changes, and its memory is fixed. Each event is delivered once it is
// over, so a TPDU follows its characters, and a violation follows the character that it concerns.
// Delivery waits for the next sample: repeat the last one at a later cycle to bring it up to date.
#ifndef MEMOSIM_WAVES_MONITOR_MONITOR_H
#define MEMOSIM_WAVES_MONITOR_MONITOR_H

#include <stddef.h>

#include "memosim/model/iso7816/contacts.h"

enum {
  MONITOR_BITS = 10,  // start, eight data bits, parity
  MONITOR_SAMPLES_PER_BIT = 3,
  MONITOR_MAX_BYTES = 264,  // a TPDU of 5 + 256 + 2, or a block of 3 + 255 + 2
  MONITOR_TEXT_SIZE = 256,
};

typedef enum monitor_limits {
  MONITOR_LIMITS_AUTO,       // ISO 7816-3; once the ATR names a Memo, its datasheet and our rulings
  MONITOR_LIMITS_ISO,        // ISO 7816-3 alone, even for a Memo
  MONITOR_LIMITS_EMV,        // AUTO, and EMV's where they are stricter
  MONITOR_LIMITS_DATASHEET,  // AUTO without the rulings: where those would decide, it is in doubt
} monitor_limits;

// A Memo's figures at one speed, in cycles from the start of a character.
typedef struct monitor_memo_speed {
  uint32_t samples[MONITOR_SAMPLES_PER_BIT];  // from the start of each received bit
  uint32_t window_first, window_last;         // a low cycle here makes the card repeat
  uint32_t listen;                            // from here on, a falling edge is a start bit
  uint32_t spacing;                           // the earliest start of the card's next character,
  uint32_t repeat;                            // of its repeat,
  uint32_t turnaround;                        // and of its reply to the reader's
  uint32_t listen_sent;  // unless 0, in place of `listen` after the card's own character
} monitor_memo_speed;

// What the datasheet leaves to the designer of a Memo.
typedef struct monitor_memo {
  monitor_memo_speed standard, rapid;
  unsigned transmissions;    // of one character, before the card may give up; 0 for no limit
  bool ignores_false_start;  // one that samples high three times; otherwise the card refuses it
  uint32_t speed_switch;     // unless 0, `listen` in the SW2 that starts rapid mode
} monitor_memo;

extern const monitor_memo MONITOR_MEMO_RULINGS;  // those of docs/reference/chip.md

// All zero describes the kernel's samples: every contact, both drives, exact cycles.
typedef struct monitor_config {
  monitor_limits limits;
  const monitor_memo *profile;  // replaces our rulings unless NULL; monitor_create copies it
  bool line_only;  // `io_card` and `reader.io` are unknown: the protocol tells who speaks
  bool no_vcc;
  bool no_rst;                // resets are recognised by their TS
  bool no_clk;                // the etu comes from TS, and every `cycle` in the events is 0
  uint64_t sample_period_ps;  // how late an edge may have been recorded
  double joined_etu_cycles;   // if not 0: T=0 is under way at this rate, and its ATR was missed
  double joined_etu_ps;       // the same without CLK
  // Adds the rules that a simulation's faults break on purpose: `unanswered` and those of the
  // clock. Lets a terminal try other voltages before the first ATR.
  bool for_capture;
  bool synchronous;     // not for this monitor: it tells a page that `clock_running` is CLK's level
  bool arbitrary_time;  // a testbench's, so the clock's frequency means nothing
} monitor_config;

typedef struct monitor_instant {
  uint64_t time_ps;
  uint64_t cycle;
} monitor_instant;

typedef enum monitor_side { MONITOR_UNKNOWN_SIDE, MONITOR_READER, MONITOR_CARD } monitor_side;

typedef enum monitor_kind {
  MONITOR_ACTIVATION,    // Vcc rose
  MONITOR_DEACTIVATION,  // Vcc fell
  MONITOR_RESET,         // RST rose; it starts where RST fell or Vcc rose
  MONITOR_CHARACTER,
  MONITOR_ATR,
  MONITOR_PPS,   // one for the request, one for the response
  MONITOR_RATE,  // the etu changed: PPS, specific mode or rapid mode
  MONITOR_TPDU,
  MONITOR_BLOCK,  // T=1
  MONITOR_VIOLATION,
  MONITOR_COMMAND,  // these two come only from the monitor of synchronous cards
  MONITOR_BYTE,
} monitor_kind;

// What a character is to the protocol.
typedef enum monitor_phase {
  MONITOR_PHASE_NONE,  // noise, or a character out of turn
  MONITOR_PHASE_ATR,
  MONITOR_PHASE_PPS,
  MONITOR_PHASE_CLA,
  MONITOR_PHASE_INS,
  MONITOR_PHASE_P1,
  MONITOR_PHASE_P2,
  MONITOR_PHASE_P3,
  MONITOR_PHASE_NULL,
  MONITOR_PHASE_ACK,
  MONITOR_PHASE_ACK_ONE,  // the complemented INS
  MONITOR_PHASE_DATA,
  MONITOR_PHASE_SW1,
  MONITOR_PHASE_SW2,
  MONITOR_PHASE_NAD,
  MONITOR_PHASE_PCB,
  MONITOR_PHASE_LEN,
  MONITOR_PHASE_INF,
  MONITOR_PHASE_EDC,
} monitor_phase;

typedef struct monitor_bit {
  monitor_instant start;
  monitor_instant sampled[MONITOR_SAMPLES_PER_BIT];  // the Memo's points, scaled to the etu
  bool level[MONITOR_SAMPLES_PER_BIT];               // of the line; the middle one gives the bit
} monitor_bit;

// The event runs from the start edge to the end of the refusal window, or of the refusal.
typedef struct monitor_character {
  uint8_t value;
  monitor_phase phase;
  bool inverse;  // convention
  bool rapid;
  bool parity_ok;
  bool refused;
  bool cut;               // by a reset, a collision or the end of the capture: `value` is void
  unsigned transmission;  // 1, or more for a repeat
  double etu_cycles;      // F / D
  double etu_ps;
  unsigned bit_count;  // how many of `bits` are filled in: MONITOR_BITS unless cut
  monitor_bit bits[MONITOR_BITS];
  monitor_instant bits_end;
  bool has_window;                             // false in T=1, and if the character ended before it
  monitor_instant window_start, window_end;    // where the sender looks for a refusal
  monitor_instant refusal_start, refusal_end;  // the receiver's pulse, if `refused`
} monitor_character;

// Who says so. The event's text ends with it too.
typedef enum monitor_source {
  MONITOR_SOURCE_ISO,
  MONITOR_SOURCE_EMV,
  MONITOR_SOURCE_DATASHEET,
  MONITOR_SOURCE_RULING,   // only ours: MONITOR_LIMITS_DATASHEET has no such finding
  MONITOR_SOURCE_PROFILE,  // likewise, from monitor_config.profile
} monitor_source;

typedef struct monitor_violation {
  const char *rule;  // such as "bit.edge"; static, and the same in every release
  const char *unit;  // "etu", "cycles", "MHz", "bytes"; "" if the rule has no figure
  double measured;
  double limit;
  monitor_source source;
  const char *text;  // the event's, without the source
} monitor_violation;

// Valid only during the listener's call.
typedef struct monitor_event {
  monitor_kind kind;
  monitor_instant start, end;
  // Who sent it. For a TPDU, who sent the data. For a violation, who is at fault.
  monitor_side side;
  const uint8_t *bytes;  // a TPDU's are header, data and SW, without procedure bytes
  size_t length;
  bool incomplete;    // an ATR, PPS, TPDU or block that was broken off
  bool corrupt;       // a block whose EDC is wrong
  const char *name;   // a few words, never NULL: "Read", "warm reset", "I(0)", a violation's rule
  const char *text;   // the meaning in one line, never NULL; empty for a character
  double etu_cycles;  // MONITOR_RATE only
  const monitor_character *character;  // MONITOR_CHARACTER only
  const monitor_violation *violation;  // MONITOR_VIOLATION only
} monitor_event;

typedef struct monitor_listener {
  void (*on_event)(void *self, const monitor_event *event);  // may be NULL
  void *self;
} monitor_listener;

typedef struct monitor_totals {
  uint64_t resets;
  uint64_t atrs;  // complete ones
  uint64_t characters;
  uint64_t tpdus;
  uint64_t blocks;
  uint64_t violations;
  uint64_t card_violations;
  uint64_t ruling_violations;  // whose source is a ruling or the profile
  uint64_t unanswered;         // resets and commands that ended in the card's silence
  uint64_t mute_activations;   // before the first ATR: a terminal's search for the voltage
  uint64_t pace_changes;       // of a clock that was not captured
  // After some faults of the reader nobody can tell what the card understood. The card is then
  // not judged until a reset or a faultless exchange. These are its characters meanwhile.
  uint64_t unjudged_characters;
  const char *unproved_rule;  // the first that seemed broken in a whole exchange meanwhile, or NULL
  uint64_t undecoded_edges;   // on I/O: before the first ATR, in reset, or after a bad TS
  bool too_coarse;            // some traffic had too few samples an etu to be decoded
  bool unknown_protocol;  // some was neither T=0 nor T=1, or at a rate that the ATR does not give
} monitor_totals;

typedef struct monitor monitor;

// NULL if memory is short.
monitor *monitor_create(const monitor_config *config, monitor_listener listener);
void monitor_destroy(monitor *m);

// Whether the listener gets violations and nothing else. Every rule is checked either way, but much
// faster without the other events. Change it only while the card is off.
void monitor_set_violations_only(monitor *m, bool only);

// `self` is the monitor, so that this fits a kernel_observer. Time and cycle never go back.
void monitor_on_sample(void *self, const ms_sample *sample);

// Ends the waveform at the last sample, and delivers whatever was under way.
void monitor_finish(monitor *m);

monitor_totals monitor_get_totals(const monitor *m);

// Lower-case names, as in `check --json`: "tpdu", "card", "sw1".
const char *monitor_kind_name(monitor_kind kind);
const char *monitor_side_name(monitor_side side);
const char *monitor_phase_name(monitor_phase phase);
const char *monitor_source_name(monitor_source source);

// As a finding has it in brackets: "ISO 7816-3", "datasheet".
const char *monitor_source_title(monitor_source source);

#endif
