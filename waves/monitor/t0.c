// T=0: a header from the reader, then procedure bytes from the card that let data pass.
#include "memosim/waves/monitor/state.h"

enum { NULL_BYTE = 0x60, INS_AT = 1, P2_AT = 3, P3_AT = 4 };
enum { MEMO_INS_RAPID = 0x40, RAPID_ETU_CYCLES = 8, GEMCLUB_INS_SPEED = 0x14 };

static bool is_sw1(uint8_t value) {
  return value != NULL_BYTE && ((value & 0xF0) == 0x60 || (value & 0xF0) == 0x90);
}

// P3 = 00 asks for 256 bytes, or sends none. If the instruction is unknown, so is which, until the
// reader goes on after what could be a status.
static bool may_have_ended(const link *l) {
  const message *tpdu = &l->message;
  return l->t0 == T0_DATA && tpdu->bytes[P3_AT] == 0 && tpdu->length == T0_HEADER_BYTES + 2 &&
         is_sw1(tpdu->bytes[T0_HEADER_BYTES]) && monitor_command_data_side(l) != MONITOR_CARD;
}

monitor_side monitor_t0_turn(const monitor *m) {
  const link *l = &m->link;
  switch (l->t0) {
    case T0_HEADER:
      return MONITOR_READER;
    case T0_DATA:
      return may_have_ended(l) ? MONITOR_UNKNOWN_SIDE : l->message.side;
    case T0_PROCEDURE:
    case T0_SW2:
      return MONITOR_CARD;
    default:
      return MONITOR_UNKNOWN_SIDE;
  }
}

static monitor_phase procedure_phase(const link *l, uint8_t value) {
  const uint8_t ins = l->message.bytes[INS_AT];
  if (value == NULL_BYTE) {
    return MONITOR_PHASE_NULL;
  }
  if (is_sw1(value)) {
    return MONITOR_PHASE_SW1;
  }
  if (value == ins) {
    return MONITOR_PHASE_ACK;
  }
  return (value ^ ins) == 0xFF ? MONITOR_PHASE_ACK_ONE : MONITOR_PHASE_NONE;
}

monitor_phase monitor_t0_phase(const monitor *m, monitor_side side, uint8_t value) {
  const link *l = &m->link;
  const monitor_side turn = monitor_t0_turn(m);
  if (may_have_ended(l) && side == MONITOR_READER) {
    return MONITOR_PHASE_CLA;
  }
  if (turn != MONITOR_UNKNOWN_SIDE && side != turn) {
    return MONITOR_PHASE_NONE;
  }
  switch (l->t0) {
    case T0_HEADER:
      return (monitor_phase)(MONITOR_PHASE_CLA + l->message.length);
    case T0_PROCEDURE:
      return procedure_phase(l, value);
    case T0_DATA:
      return MONITOR_PHASE_DATA;
    case T0_SW2:
      return MONITOR_PHASE_SW2;
    default:
      return MONITOR_PHASE_NONE;
  }
}

static void deliver(monitor *m, bool complete) {
  link *l = &m->link;
  message *tpdu = &l->message;
  l->t0 = T0_HEADER;
  if (tpdu->length == 0) {
    return;
  }
  if (tpdu->length <= T0_HEADER_BYTES + (complete ? 2U : 0U)) {
    tpdu->side = MONITOR_UNKNOWN_SIDE;
  }
  char text[MONITOR_TEXT_SIZE];
  text[0] = '\0';
  if (m->narrates) {
    monitor_command_describe(l, complete, text);
  }
  m->totals.tpdus += complete;
  monitor_emit_message(m, MONITOR_TPDU, complete, monitor_command_name(l), text);
}

void monitor_t0_break_off(monitor *m) {
  deliver(m, may_have_ended(&m->link));
}

static void take_header_byte(monitor *m, const monitor_event *character) {
  link *l = &m->link;
  message *tpdu = &l->message;
  monitor_message_add(m, character, true);
  if (tpdu->length < T0_HEADER_BYTES) {
    return;
  }
  const monitor_side usual = monitor_command_data_side(l);
  const uint8_t p3 = tpdu->bytes[P3_AT];
  l->data_left = p3 == 0 && usual != MONITOR_READER ? 256 : p3;
  // Where both drives are known, seeing is better than a table of other people's instructions.
  tpdu->side = l->memo || m->config.line_only ? usual : MONITOR_UNKNOWN_SIDE;
  l->t0 = T0_PROCEDURE;
}

// The etu that the finished TPDU has asked for and been granted; 0 for most.
static double granted_etu_cycles(const link *l) {
  const uint8_t *bytes = l->message.bytes;
  if (l->message.length != T0_HEADER_BYTES + 2 || bytes[T0_HEADER_BYTES] != 0x90 ||
      bytes[T0_HEADER_BYTES + 1] != 0) {
    return 0;
  }
  if (l->memo && bytes[INS_AT] == MEMO_INS_RAPID) {
    return RAPID_ETU_CYCLES;
  }
  const uint32_t di = ms_atr_di(bytes[P2_AT]);  // P2 is coded like TA1
  if (l->gemclub && bytes[INS_AT] == GEMCLUB_INS_SPEED && di != 0) {
    return (double)ms_atr_fi(bytes[P2_AT]) / di;
  }
  return 0;
}

static void take_sw2(monitor *m, const monitor_event *character) {
  link *l = &m->link;
  monitor_message_add(m, character, true);
  const double etu_cycles = granted_etu_cycles(l);
  deliver(m, true);
  if (etu_cycles > 0) {  // if this was in doubt, only an exchange at the new rate can settle it
    monitor_link_change_rate(m, etu_cycles, l->memo, l->memo ? "rapid mode" : "speed selection");
  } else {
    monitor_exchange_done(m);
  }
  monitor_exchange_begin(m);
}

// The way back into step: a header follows a status, and on the line alone anything may be one.
static void take_stray(monitor *m, const monitor_event *character) {
  link *l = &m->link;
  const uint8_t value = character->character->value;
  const t0_state state = l->t0;
  const uint8_t ins = l->message.bytes[INS_AT];
  deliver(m, false);
  if (state == T0_PROCEDURE) {
    monitor_violate(
        m, (finding){RULE_T0_PROCEDURE, MONITOR_CARD, character->start, character->end, 0, 0},
        "%02X is no procedure byte for INS %02X", value, ins);
  }
  monitor_exchange_begin(m);
  if (m->config.line_only && state == T0_PROCEDURE && l->previous.overdue) {
    take_header_byte(m, character);  // the reader has given up waiting
  } else if (m->config.line_only && state != T0_LOST_SW2) {
    l->t0 = is_sw1(value) ? T0_LOST_SW2 : T0_LOST;
  }
}

void monitor_t0_take(monitor *m, monitor_phase phase, const monitor_event *character) {
  link *l = &m->link;
  switch (phase) {
    case MONITOR_PHASE_NONE:
      take_stray(m, character);
      break;
    case MONITOR_PHASE_NULL:
      monitor_message_add(m, character, false);
      break;
    case MONITOR_PHASE_ACK:
    case MONITOR_PHASE_ACK_ONE:
      monitor_message_add(m, character, false);
      l->burst_left = phase == MONITOR_PHASE_ACK ? l->data_left : 1;
      l->t0 = l->data_left > 0 ? T0_DATA : T0_PROCEDURE;
      break;
    case MONITOR_PHASE_DATA:
      monitor_message_add(m, character, true);
      l->message.side = character->side;
      l->data_left--;
      l->t0 = --l->burst_left > 0 ? T0_DATA : T0_PROCEDURE;
      break;
    case MONITOR_PHASE_SW1:
      monitor_message_add(m, character, true);
      l->t0 = T0_SW2;
      break;
    case MONITOR_PHASE_SW2:
      take_sw2(m, character);
      break;
    default:
      if (l->t0 != T0_HEADER) {
        monitor_t0_break_off(m);
      }
      take_header_byte(m, character);
  }
}
