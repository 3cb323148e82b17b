// The protocol layer: what lasts from one reset to the next, and the ATR, PPS, T=0 and T=1.
#ifndef MEMOSIM_WAVES_MONITOR_LINK_H
#define MEMOSIM_WAVES_MONITOR_LINK_H

#include "memosim/model/iso7816/atr.h"
#include "memosim/waves/monitor/frame.h"
#include "memosim/waves/monitor/report.h"

enum { T0_HEADER_BYTES = 5, T0_MAX_DATA_BYTES = 256, T0_NULL = 0x60 };

// The last character that counted, or the reset.
typedef struct previous {
  bool is_character;
  point start;
  monitor_side side;
  double etu_cycles;
  bool refused;
  bool sound;  // its value is certain
  uint8_t value;
  unsigned transmission;
  bool overdue;    // its waiting time has been reported, or cannot be measured
  bool followed;   // by a character that was cut off
  bool timed_out;  // the silence after it has been reported
} previous;

typedef enum stage {
  STAGE_OFF,
  STAGE_HUNT,  // for a TS, which may come at any time
  STAGE_JOIN,  // for a pause in traffic whose ATR was missed
  STAGE_DEAD,  // nothing can be decoded until the next reset
  STAGE_ATR,
  STAGE_PPS_REQUEST,
  STAGE_PPS_RESPONSE,
  STAGE_T0,
  STAGE_T1,
} stage;

typedef enum t0_state { T0_HEADER, T0_PROCEDURE, T0_DATA, T0_SW2, T0_LOST, T0_LOST_SW2 } t0_state;

// The ATR, PPS, TPDU or block under way.
typedef struct message {
  uint8_t bytes[MONITOR_MAX_BYTES];
  size_t length;
  monitor_instant start, end;
  monitor_side side;
  bool corrupt;
} message;

// The first characters after the ATR, for as long as they keep its pace.
typedef struct surplus {
  double pace_cycles;  // the ATR's longest gap; 0 once a character has not kept it
  bool certain;        // they are the card's, and kept from the protocol
  monitor_instant start;
  double later_etu_cycles;  // of specific mode, while the run holds it back; or 0
  uint8_t bytes[16];
  size_t count;
} surplus;

// One side's I-blocks.
typedef struct t1_flow {
  unsigned next_number;  // N(S)
  bool number_unknown;
  unsigned most_bytes;  // that the other side takes in one block
} t1_flow;

typedef struct t1_last_block {
  monitor_side side;  // unknown if there is none, or it was spoilt
  uint8_t pcb, first_byte;
} t1_last_block;

typedef struct held_byte {
  uint8_t value;
  monitor_instant start, end;
} held_byte;

// What lasts from one reset to the next.
typedef struct link {
  stage stage;
  point reset;
  bool reset_seen;  // on RST, rather than inferred
  bool joined;      // the ATR was missed
  bool inverse;
  bool memo, gemclub;  // by the ATR
  ms_atr atr;
  bool names_t15;
  unsigned di;   // in force
  bool opening;  // the ATR is over, and nothing has followed it
  surplus surplus;
  bool frequency_reported;
  uint64_t ts_tick;
  bool pps_allowed;
  bool pps_binding;  // the card has to answer the request
  uint8_t pps_request[6];
  doubt doubt;
  bool ruled, exchange_ruled;  // only a ruling keeps the monitor out of doubt
  bool atr_over;
  bool atr_in_doubt;          // which no later exchange can mend
  bool exchange_faulted;      // since the TPDU, or the pair of blocks, began
  const char *withheld_rule;  // likewise: the first that went unreported for doubt
  previous previous;
  message message;
  t0_state t0;
  size_t data_left, burst_left;
  size_t held_count;  // in monitor.held
  bool may_be_empty;  // P3 = 00 was acknowledged, and what followed could be a status
  monitor_side t1_turn;
  bool t1_late;
  unsigned t1_wtx;  // multiplies the block waiting time; 0 until the first block has ended
  t1_flow t1_of_reader, t1_of_card;
  t1_last_block t1_last;
} link;

static inline bool monitor_is_sw1(uint8_t value) {
  return value != T0_NULL && ((value & 0xF0) == 0x60 || (value & 0xF0) == 0x90);
}

// silence.c
void monitor_judge_wait(monitor *m, monitor_side speaker, point until);  // which it has ended
void monitor_judge_silence(monitor *m, point until);
void monitor_judge_last_silence(monitor *m, bool capture_ends);
// Reports the mute activations so far, or excuses them.
void monitor_settle_mute_activations(monitor *m, bool excused);

// surplus.c
void monitor_surplus_examine(monitor *m);  // before the character in `frame` is judged
void monitor_surplus_break_off(monitor *m);

// protocol.c
void monitor_link_restart(monitor *m, stage first);
void monitor_link_break_off(monitor *m, bool capture_ends);
monitor_side monitor_link_turn(const monitor *m);
bool monitor_link_at_boundary(const monitor *m);
monitor_phase monitor_link_phase(const monitor *m, monitor_side side, uint8_t value);
void monitor_link_take(monitor *m, monitor_phase phase, const monitor_event *character);
void monitor_link_change_rate(monitor *m, double etu_cycles, bool rapid, const char *cause);
void monitor_message_add(monitor *m, const monitor_event *character, bool keep_byte);

// t0.c
monitor_side monitor_t0_turn(const monitor *m);
monitor_phase monitor_t0_phase(const monitor *m, monitor_side side, uint8_t value);
void monitor_t0_take(monitor *m, monitor_phase phase, const monitor_event *character);
void monitor_t0_break_off(monitor *m);

// t0_empty.c
void monitor_empty_hold(monitor *m, const monitor_event *character);
bool monitor_empty_has_status(const monitor *m);
bool monitor_empty_ends_before(const monitor *m, uint8_t value);  // the character in `frame`
void monitor_empty_settle(monitor *m);  // if the command can have been empty, it was

// t1.c, t1_flow.c
monitor_phase monitor_t1_phase(const monitor *m, monitor_side side);
void monitor_t1_take(monitor *m, monitor_phase phase, const monitor_event *character);
void monitor_t1_break_off(monitor *m);
void monitor_t1_flow_restart(link *l);
void monitor_t1_flow_lose(link *l);                              // a block was spoilt
void monitor_t1_flow_take(monitor *m, finding about_the_block);  // which link.message still holds

// commands.c, about the TPDU in link.message
monitor_side monitor_command_data_side(const link *l);  // unknown if either may send it
bool monitor_command_is_likely(uint8_t cla, uint8_t ins);
const char *monitor_command_name(const link *l);
void monitor_command_describe(const link *l, bool complete, char text[MONITOR_TEXT_SIZE]);

#endif
