#include "memosim/bench/memo/scoreboard/tracker.h"

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/bench/memo/scoreboard/lawful_line.h"

enum { WORD_BYTES = 4, NULL_BYTE = 0x60, PARITY_BIT = 9, ALL_BITS = (1 << TRACKER_BITS) - 1 };
enum { LATEST_ATR_CYCLES = 40000, WAITING_CYCLES = 9600 * 372, SHORTEST_RESET_CYCLES = 400 };

// The datasheet's appendix B, with the rulings of docs/reference/chip.md for rapid mode and for
// `listen`.
const tracker_timing TRACKER_TIMINGS[2] = {
    {372, 372, {136, 184, 264}, 4033, 4162, {4279, 4279}, 4836},
    {8, 9, {3, 4, 5}, 90, 92, {98, 98}, 111},
};
enum { RULED_TRANSMISSIONS = 5, RULED_SWITCH_CYCLES = 4279 };

uint32_t tracker_bit_cycle(const tracker_timing *timing, unsigned bit) {
  return bit == 0 ? 0 : timing->start_bit + (bit - 1) * timing->etu;
}

uint32_t tracker_sample_cycle(const tracker_timing *timing, unsigned bit, unsigned sample) {
  return tracker_bit_cycle(timing, bit) + timing->samples[sample];
}

static void tell(const tracker *t, tracker_event event) {
  t->listener(t->context, t, event);
}

static void leave_datasheet(tracker *t, const char *why) {
  t->undefined = t->undefined != NULL ? t->undefined : why;
  t->command_is_lawful &= why == NULL;
}

static uint32_t with_byte(uint32_t word, unsigned place, uint8_t byte) {
  return place >= WORD_BYTES ? word : (word & ~(0xFFU << 8 * place)) | (uint32_t)byte << 8 * place;
}

// T=0 keeps 6x and 9x for SW1 and NULL, so they acknowledge no INS.
static bool acknowledges(const tracker *t, uint8_t byte) {
  return (byte == t->ins || (byte ^ t->ins) == 0xFF) && byte >> 4 != 6 && byte >> 4 != 9;
}

static void store_byte(tracker *t, uint8_t byte) {
  switch (t->phase) {
    case TRACKER_CLA:
      t->acknowledged = t->unusual = false;
      break;
    case TRACKER_INS:
      t->ins = byte;
      break;
    case TRACKER_P2:
      t->p2 = byte;
      break;
    case TRACKER_P3:
      t->p3 = byte;
      t->data_bytes = byte == 0 && t->ins == DATASHEET_READ ? 256 : byte;
      break;
    case TRACKER_DATA_IN:
    case TRACKER_DATA_OUT:
      t->data = with_byte(t->data, t->place, byte);
      break;
    case TRACKER_PROCEDURE:
    case TRACKER_SW1:
      t->acknowledged |= acknowledges(t, byte);
      t->unusual |= byte == NULL_BYTE ||
                    (acknowledges(t, byte) && (byte != t->ins || t->phase == TRACKER_SW1));
      t->status = (uint16_t)(byte << 8);
      break;
    case TRACKER_SW2:
      t->status = (uint16_t)((t->status & 0xFF00) | byte);
      break;
    default:
      break;
  }
}

static tracker_phase after_procedure_byte(tracker *t, uint8_t byte) {
  if (!acknowledges(t, byte)) {
    return byte == NULL_BYTE ? t->phase : TRACKER_SW2;
  }
  if (t->place == t->data_bytes) {
    return TRACKER_SW1;
  }
  t->burst_bytes = byte == t->ins ? t->data_bytes - t->place : 1;
  return t->ins == DATASHEET_READ ? TRACKER_DATA_OUT : TRACKER_DATA_IN;
}

static void end_command(tracker *t) {
  t->place = 0;
  t->answers++;
  if (t->status != DATASHEET_OK) {
    return;
  }
  if (t->ins == DATASHEET_RAPID && !t->rapid) {
    t->rapid = true;
    t->least_gap_cycles = LAWFUL_SWITCH_CYCLES;
  }
  if (t->rapid && t->ins == DATASHEET_VERIFY && t->p2 == DATASHEET_EMULATE_P2) {
    t->rapid = t->emulation_speed != EMULATION_ENDS_RAPID;
    t->speed_in_doubt = t->emulation_speed == EMULATION_SPEED_UNKNOWN;
  }
}

static tracker_phase next_phase(tracker *t) {
  switch (t->phase) {
    case TRACKER_ATR:
      t->place = (t->place + 1) % WORD_BYTES;
      return t->place != 0 ? TRACKER_ATR : TRACKER_CLA;
    case TRACKER_DATA_IN:
    case TRACKER_DATA_OUT:
      t->place++;
      return --t->burst_bytes != 0       ? t->phase
             : t->place == t->data_bytes ? TRACKER_SW1
                                         : TRACKER_PROCEDURE;
    case TRACKER_P3:
      return TRACKER_PROCEDURE;
    case TRACKER_PROCEDURE:
    case TRACKER_SW1:
      return after_procedure_byte(t, t->character.byte);
    case TRACKER_SW2:
      end_command(t);
      return TRACKER_CLA;
    default:
      return (tracker_phase)(t->phase + 1);
  }
}

// ISO 7816-3 lets NULL bytes go on for ever, so the bench needs a limit of its own: far more than
// any work on its EEPROM takes.
static void watch_progress(tracker *t) {
  enum { MOST_OPERATIONS = 128 };
  const tracker_character *c = &t->character;
  const uint64_t operation_cycles =
      t->eeprom != NULL ? t->eeprom->duration_cycles : MEMO_EEPROM_MAX_CYCLES;
  const uint64_t cycles = c->start_cycle - t->progress_cycle;
  if (!c->from_card || c->refused || (t->phase != TRACKER_PROCEDURE && t->phase != TRACKER_SW1)) {
    t->progress_cycle = c->start_cycle;
  } else if (cycles > 2 * WAITING_CYCLES + MOST_OPERATIONS * operation_cycles &&
             t->stalled_cycles == 0) {
    t->stalled_cycles = cycles;
    tell(t, TRACKER_OVERDUE);
  }
}

static void end_character(tracker *t) {
  tracker_character *c = &t->character;
  const bool in_turn = t->phase != TRACKER_MUTE && c->from_card == (t->phase > TRACKER_DATA_IN);
  c->byte = (uint8_t)(c->samples[1] >> 1);
  leave_datasheet(t, lawful_line_flaw(t));
  t->least_gap_cycles = lawful_line_gap_cycles(t);
  if (tracker_is_spike(c) && !c->refused) {  // the card has taken it for the noise that it was
    t->in_character = false;
    return;
  }
  watch_progress(t);
  if (in_turn) {
    store_byte(t, c->byte);
    t->speed_in_doubt &= !c->from_card;
  }
  tell(t, TRACKER_CHARACTER);
  t->in_character = false;
  if (in_turn && !c->refused) {
    t->phase = next_phase(t);
  } else if (c->from_card && c->transmission == t->most_transmissions) {
    t->mute_in_atr = t->phase == TRACKER_ATR;
    t->phase = TRACKER_MUTE;
  }
  tell(t, TRACKER_ADVANCED);
}

static void begin_character(tracker *t, bool from_card) {
  t->previous = t->character;
  const bool repeats = t->previous.refused && t->previous.from_card == from_card;
  t->character = (tracker_character){.start_cycle = t->cycle,
                                     .from_card = from_card,
                                     .transmission = repeats ? t->previous.transmission + 1 : 1};
  t->in_character = true;
  t->overdue = false;
  t->command_is_lawful |= t->phase == TRACKER_CLA && !repeats;
  if (!from_card && t->cycle - t->previous.start_cycle < t->least_gap_cycles) {
    leave_datasheet(t, "a character that came too soon");
  }
  tell(t, TRACKER_STARTED);
}

// The card's bits last exactly one etu, but for rapid mode's parity bit. The line alone cannot
// tell.
static void watch_drive(tracker *t, uint32_t from, uint32_t to, bool drive) {
  const uint32_t etu = t->timings[t->rapid].etu;
  const uint32_t release_cycle = TRACKER_BITS * etu - t->rapid;
  tracker_character *c = &t->character;
  if (c->stray_cycle != 0 || t->inner.ops == NULL) {
    return;
  }
  if (drive != t->last_drive && from != release_cycle && from % etu != 0) {
    c->stray_cycle = from;
  } else if (!drive && to > release_cycle) {
    c->stray_cycle = from > release_cycle ? from : release_cycle;
  }
}

// Cycles `from` to `to` - 1 of the character, over which nothing changes.
static void follow_character(tracker *t, uint32_t from, uint32_t to, bool drive) {
  const tracker_timing *timing = &t->timings[t->rapid];
  tracker_character *c = &t->character;
  // A profile says where the chip samples, not where its own bits are best read.
  const uint32_t *samples = (c->from_card ? &TRACKER_TIMINGS[t->rapid] : timing)->samples;
  const bool level = t->contacts.io;
  if (from != 0 && level != t->last_level && c->edge_count < TRACKER_MAX_EDGES) {
    c->card_edges |= (uint32_t)(drive != t->last_drive) << c->edge_count;
    c->edges[c->edge_count++] = from;
  }
  // The samples assume that the sender's level stays, so each change sets those still to come.
  const bool senders_level = c->from_card ? drive : level;
  const uint32_t aligned = from < timing->start_bit ? from : from - timing->start_bit + timing->etu;
  const uint32_t bit = from < timing->start_bit ? 0 : aligned / timing->etu;
  for (unsigned sample = 0; sample < TRACKER_SAMPLES; sample++) {
    const unsigned to_come =
        ALL_BITS << bit << (aligned - bit * timing->etu > samples[sample]) & ALL_BITS;
    c->samples[sample] =
        (uint16_t)((c->samples[sample] & ~to_come) | (senders_level ? to_come : 0));
  }
  if (c->from_card) {
    watch_drive(t, from, to, drive);
  }
  c->interrupted |= !c->from_card && !drive && from < TRACKER_BITS * timing->etu;
  c->refused |=
      c->from_card ? !level && from <= timing->window_last && to > timing->window_first : !drive;
}

// No start bit has come before `cycle`.
static void watch_waiting_time(tracker *t, uint64_t cycle) {
  const bool has_spoken = t->character.start_cycle >= t->woke_cycle;
  const uint64_t due_cycle =
      has_spoken ? t->character.start_cycle + WAITING_CYCLES : t->woke_cycle + LATEST_ATR_CYCLES;
  if (cycle > due_cycle && t->phase > TRACKER_DATA_IN && t->phase < TRACKER_MUTE && !t->overdue) {
    t->overdue = true;
    tell(t, TRACKER_OVERDUE);
  }
}

static uint32_t listen_cycles(const tracker *t) {
  const tracker_character *c = &t->character;
  const bool switches = t->phase == TRACKER_SW2 && t->ins == DATASHEET_RAPID && !t->rapid &&
                        t->status == DATASHEET_OK && c->from_card && !c->refused;
  return switches ? t->switch_cycles : t->timings[t->rapid].listen[c->from_card];
}

static void follow(tracker *t, uint64_t cycles, bool drive) {
  const uint64_t end_cycle = t->cycle + cycles;
  if (t->phase != TRACKER_OFF && !t->in_character) {
    const bool fell = t->last_level && !t->contacts.io;
    if (t->last_drive && !drive) {
      begin_character(t, true);
    } else if (fell && t->phase <= TRACKER_DATA_IN) {
      begin_character(t, false);
    } else if (fell) {
      watch_waiting_time(t, t->cycle + 1);  // a reader may go on as soon as its time is up
      leave_datasheet(t, "a start bit while it was the card's turn");
      tell(t, TRACKER_IGNORED);
    }
  }
  if (t->in_character) {
    const uint64_t start_cycle = t->character.start_cycle;
    const uint32_t passed = (uint32_t)(t->cycle - start_cycle);
    const uint32_t listen = listen_cycles(t) > passed ? listen_cycles(t) : passed;
    const bool ends = end_cycle - start_cycle >= listen;
    follow_character(t, passed, ends ? listen : (uint32_t)(end_cycle - start_cycle), drive);
    if (ends) {
      t->cycle = start_cycle + listen;
      end_character(t);
    }
  }
  t->cycle = end_cycle;
  t->last_level = t->contacts.io;
  t->last_drive = drive;
  if (!t->in_character) {
    watch_waiting_time(t, t->cycle);
  }
}

// With only the line to go by, a pull belongs to whoever has the turn as it begins.
void tracker_pass(tracker *t, uint64_t cycles) {
  const tracker_character *c = &t->character;
  const tracker_timing *timing = &TRACKER_TIMINGS[t->rapid];
  const bool in_guard_time = t->cycle - c->start_cycle >= TRACKER_BITS * timing->etu;
  const bool cards_turn =
      t->in_character ? c->from_card != in_guard_time : t->phase > TRACKER_DATA_IN;
  follow(t, cycles, t->contacts.io || (t->last_level ? !cards_turn : t->last_drive));
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  tracker *t = self;
  const bool drive = t->inner.ops->io_drive(t->inner.self);
  const uint64_t cycles =
      t->stalled_cycles == 0 ? t->inner.ops->advance(t->inner.self, max_cycles) : 0;
  if (cycles == 0) {
    return 0;
  }
  follow(t, cycles, drive);
  const memo_eeprom *eeprom = t->eeprom;
  if (t->words != NULL && eeprom->op_count != t->operation_count) {
    t->operation_count = eeprom->op_count;
    t->operation = (tracker_operation){eeprom->op.program, eeprom->op.address, eeprom->op.data,
                                       eeprom->start_cycle, eeprom->end_cycle};
    tell(t, TRACKER_OPERATION);
  }
  return cycles;
}

void tracker_set_contacts(tracker *t, const ms_contacts *contacts) {
  const bool runs = contacts->vcc_mv != 0 && contacts->rst;
  if (runs && t->phase == TRACKER_OFF) {
    t->phase = TRACKER_ATR;
    t->woke_cycle = t->cycle;
    t->last_drive = true;
    t->undefined =
        t->cycle - t->reset_cycle < SHORTEST_RESET_CYCLES ? "a reset of under 400 cycles" : NULL;
    tell(t, TRACKER_WOKE);
  } else if (!runs && t->phase != TRACKER_OFF) {
    watch_waiting_time(t, t->cycle + t->contacts.io);
    tell(t, contacts->vcc_mv == 0 ? TRACKER_LOST_VCC : TRACKER_LOST_RST);
    t->phase = TRACKER_OFF;
    t->place = t->answers = 0;
    t->stalled_cycles = 0;
    t->rapid = t->speed_in_doubt = t->overdue = t->in_character = t->character.refused = false;
  } else if (runs && t->contacts.clock_running && !contacts->clock_running) {
    tell(t, TRACKER_CLOCK_STOPPED);
  }
  if (t->contacts.vcc_mv == 0 || t->contacts.rst) {
    t->reset_cycle = t->cycle;
  }
  t->contacts = *contacts;
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  tracker *t = self;
  t->inner.ops->set_contacts(t->inner.self, contacts);
  tracker_set_contacts(t, contacts);
}

static bool io_drive(const void *self) {
  const tracker *t = self;
  return t->inner.ops->io_drive(t->inner.self);
}

static const ms_card_ops OPS = {set_contacts, advance, io_drive};

void tracker_init(tracker *t, const memo_eeprom *eeprom, tracker_listener *listener,
                  void *context) {
  *t = (tracker){.cycle = 1,
                 .phase = TRACKER_OFF,
                 .timings = {TRACKER_TIMINGS[0], TRACKER_TIMINGS[1]},
                 .most_transmissions = RULED_TRANSMISSIONS,
                 .switch_cycles = RULED_SWITCH_CYCLES,
                 .eeprom = eeprom,
                 .listener = listener,
                 .context = context};
  if (eeprom != NULL) {
    t->sees_operations = true;
    t->words = eeprom->words;
    t->stuck_bits = eeprom->stuck;
    t->operation_count = eeprom->op_count;
  }
}

static void take_profile(tracker *t, const memo_figures *profile) {
  for (unsigned rapid = 0; rapid <= 1; rapid++) {
    const memo_speed_figures *at = &profile->at[rapid];
    tracker_timing *timing = &t->timings[rapid];
    *timing = (tracker_timing){
        timing->etu,      timing->start_bit, {at->samples[0], at->samples[1], at->samples[2]},
        at->window_first, at->window_last,   {at->listen_received, at->listen_sent},
        at->repeat};
  }
  t->most_transmissions = profile->transmissions;
  t->switch_cycles = profile->speed_switch;
}

void tracker_attach(tracker *t, session *s, tracker_listener *listener, void *context) {
  const memo_dut *dut = memo_of(&s->card);
  tracker_init(t, memo_dut_eeprom(dut), listener, context);
  t->sees_operations = dut->sight == EEPROM_ON_PORT;
  if (dut->sight == EEPROM_UNSEEN) {
    t->personalisations = &dut->personalisations;
    t->personalised_words = t->words;
    t->words = t->stuck_bits = NULL;
  }
  if (dut->profile != NULL) {
    take_profile(t, dut->profile);
  }
  t->cycle = s->kernel.cycles + 1;
  t->inner = kernel_wrap_card(&s->kernel, (ms_card){&OPS, t});
}

bool tracker_is_attached(const session *s) {
  return s->kernel.card.ops == &OPS;
}

static bool has_all_data_bits(const tracker *t) {
  return t->in_character && !t->character.from_card &&
         t->cycle - t->character.start_cycle >=
             tracker_bit_cycle(&TRACKER_TIMINGS[t->rapid], PARITY_BIT);
}

bool tracker_has_header(const tracker *t) {
  return t->phase == TRACKER_P3
             ? has_all_data_bits(t)
             : t->phase > TRACKER_P3 && t->phase != TRACKER_ATR && t->phase != TRACKER_OFF &&
                   !(t->phase == TRACKER_MUTE && t->mute_in_atr);
}

bool tracker_has_data(const tracker *t, uint32_t *data) {
  if (t->ins == DATASHEET_READ || t->data_bytes != WORD_BYTES || !tracker_has_header(t)) {
    return false;
  }
  const bool almost =
      t->phase == TRACKER_DATA_IN && t->place == WORD_BYTES - 1 && has_all_data_bits(t);
  *data = almost ? with_byte(t->data, t->place, (uint8_t)(t->character.samples[1] >> 1)) : t->data;
  return almost || (t->place == WORD_BYTES && t->acknowledged);
}

bool tracker_is_spike(const tracker_character *c) {
  const unsigned readers_edges = c->edge_count - (c->refused ? 2 : 0);
  return !c->from_card && readers_edges == 1 && (c->samples[0] & 1) != 0 && !c->interrupted;
}

bool tracker_is_bad(const tracker_character *c) {
  return c->samples[0] != c->samples[1] || c->samples[1] != c->samples[2] ||
         (c->samples[1] & 1) != 0 || __builtin_parity(c->samples[1]) != 0;
}
