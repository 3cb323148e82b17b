// The reader's part in a path: a reset and its ATR, or one T=0 command with any header and data.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/prove/path.h"

enum { RELEASE_CYCLES = 200, EARLIEST_ATR_CYCLES = 400, LATEST_ATR_CYCLES = 40000 };
enum { QUIET_CYCLES = 512, NULL_BYTE = 0x60, ATR_BYTES = 4, PARITY_BIT = 9 };

// In cycles from a start bit. The reader's are the GemCore's, and the card's the datasheet's least.
typedef struct line_timing {
  uint32_t etu, start_bit, parity_end;
  uint32_t readers_gap[2], cards_gap[2];  // after the reader's character, and after the card's
} line_timing;

static const line_timing TIMINGS[2] = {{372, 372, 3720, {4464, 5952}, {5952, 4836}},
                                       {8, 9, 79, {113, 128}, {113, 111}}};

static const line_timing *timing_of(const exploration *x) {
  return &TIMINGS[x->from == RAPID];
}

static bool last_is_cards(const path *p) {
  return p->last != NULL && p->last->role != CHARACTER_READERS;
}

static void add_character(path *p, character_role role, const formula *bits) {
  character *c = allocated(malloc(sizeof *c));
  *c = (character){p->last, p->course.start_cycle, .role = role};
  memcpy(c->bits, bits, sizeof c->bits);
  p->last = c;
  p->course.characters++;
}

static formula parity_of(const formula *bits) {
  formula odd = NEVER;
  for (unsigned bit = 0; bit < 8; bit++) {
    odd = f_not(f_same(odd, bits[bit]));
  }
  return odd;
}

// These three may decide.
static bool reads(exploration *x) {
  return path_decide(x, ins_is(x->v, DATASHEET_READ));
}

static bool data_ends_at(exploration *x, unsigned count) {
  const formula length_is = f_is(x->v->header[HEADER_P3], 8, count % MOST_DATA_BYTES);
  return path_decide(x, length_is) && (count != 0 || !reads(x));
}

static phase after_data_byte(exploration *x) {
  const course *c = &x->path->course;
  return data_ends_at(x, c->data_bytes + 1) || c->asks_one ? PROCEDURE : c->phase;
}

static void count_data_byte(path *p) {
  p->seen[SEEN_DATA] = ++p->course.data_bytes >= DATASHEET_WORD_BYTES;
}

static void start_sending(exploration *x) {
  path *p = x->path;
  course *c = &p->course;
  const bool in_header = c->phase == HEADER;
  const formula *bits = in_header ? x->v->header[c->place] : &x->v->data[8 * c->data_bytes];
  c->phase = !in_header ? after_data_byte(x) : ++c->place == HEADER_BYTES ? PROCEDURE : HEADER;
  p->seen[SEEN_HEADER] = c->phase != HEADER;
  if (!in_header) {
    count_data_byte(p);
  }
  c->line = LINE_SENDING;
  c->start_cycle = c->cycle;
  c->frame[0] = NEVER;
  memcpy(&c->frame[1], bits, 8 * sizeof *bits);
  c->frame[PARITY_BIT] = formula_keep(parity_of(bits));
  c->frame[FRAME_BITS - 1] = ALWAYS;
  add_character(p, CHARACTER_READERS, bits);
}

// What a Read sent must be the stored word, or if it is refused a filler of 00 or FF.
static void see_read(exploration *x, formula ok, formula *seen) {
  const path *p = x->path;
  word_bits sent = {NEVER};
  formula fillers[2] = {ALWAYS, ALWAYS};
  unsigned place = p->course.data_bytes;
  for (const character *c = p->last; c != NULL; c = c->previous) {
    if (c->role == CHARACTER_DATA) {
      fillers[0] = f_and(fillers[0], f_is(c->bits, 8, 0x00));
      fillers[1] = f_and(fillers[1], f_is(c->bits, 8, 0xFF));
      memcpy(&sent[8 * (--place % DATASHEET_WORD_BYTES)], c->bits, sizeof c->bits);
    }
  }
  formula whole = NEVER;
  formula counted = NEVER;  // the rest of a counter is unused, and may be sent blank
  for (unsigned a = 0; a < DATASHEET_WORDS && p->course.data_bytes != 0; a++) {
    const formula named = ALL(ins_is(x->v, DATASHEET_READ), x->v->names[a], ok);
    if (f_and(named, p->when) == NEVER) {
      continue;
    }
    word_bits own;
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      own[bit] = f_within(sent[bit], named);
    }
    whole = f_or(whole, f_and(named, f_equal(own, p->words.word[a], WORD_BITS)));
    if (datasheet_code_at(a - 1) >= 0) {
      counted = f_or(counted,
                     ALL(named, f_or(f_is(own, COUNTER_BIT, 0), f_is(own, COUNTER_BIT, UINT32_MAX)),
                         f_equal(&own[COUNTER_BIT], &p->words.word[a][COUNTER_BIT], 4)));
    } else if (datasheet_purse_at(a) >= 0 && a % PURSE_WORDS == PURSE_A1) {
      seen[SEEN_BACKUP] =
          f_or(seen[SEEN_BACKUP], f_and(named, f_equal(own, p->words.word[a + 1], WORD_BITS)));
    }
  }
  seen[SEEN_WORD] = f_if(ok, f_or(whole, counted), f_or(fillers[0], fillers[1]));
  seen[SEEN_CHOICE] = f_if(ok, whole, fillers[0]);
  seen[SEEN_CHOICE + 1] = f_and(counted, sent[0]);
}

// An Update must have stored its word, or if it is refused have left the old one.
static formula update_befits(const exploration *x, formula ok) {
  const variables *v = x->v;
  formula befits = NEVER;
  for (unsigned a = 0; a < DATASHEET_WORDS; a++) {
    const formula named = ALL(ins_is(v, DATASHEET_UPDATE), v->names[a]);
    word_bits own;
    if (f_and(named, x->path->when) != NEVER) {
      for (unsigned bit = 0; bit < WORD_BITS; bit++) {
        own[bit] = f_within(x->path->words.word[a][bit], named);
      }
      befits = f_or(befits, f_and(named, f_if(ok, f_equal(own, v->sent_to[a], WORD_BITS),
                                              f_equal(own, v->stored[a], WORD_BITS))));
    }
  }
  return befits;
}

static void see_answer(exploration *x, formula *seen) {
  const variables *v = x->v;
  const unsigned count = x->path->course.data_bytes;
  const formula ok = f_within(f_is(&seen[SEEN_STATUS], 3, 0), x->path->when);
  see_read(x, ok, seen);
  seen[SEEN_WORD] = f_if(ins_is(v, DATASHEET_READ), seen[SEEN_WORD], update_befits(x, ok));
  seen[SEEN_WHOLE] = count == DATASHEET_WORD_BYTES ? ALWAYS
                     : count == 0                  ? ins_is(v, DATASHEET_RAPID)
                                                   : NEVER;
  for (unsigned i = SEEN_MARKS; i < SEEN_COUNT; i++) {
    seen[i] = path_simplify(x, seen[i]);
  }
}

static bool finish(exploration *x) {
  const bool owes_attempt = path_owes_attempt(x);
  uint64_t status = 0;
  for (unsigned bit = 0; owes_attempt && bit < 3; bit++) {
    status = status * 2 + path_decide(x, x->path->seen[SEEN_STATUS + bit]);
  }
  ending *e = path_ending(x, x->path->course.to);
  e->decides_attempt = owes_attempt;
  e->attempt += status;
  if (x->from != OFF) {
    see_answer(x, e->seen);
  }
  path_report(x, e);
  return false;
}

static bool take_atr_byte(exploration *x, const formula *byte) {
  static const uint8_t atr[ATR_BYTES - 1] = {0x3B, 0x02, 0x53};
  course *c = &x->path->course;
  if (c->place < sizeof atr && !path_decide(x, f_is(byte, 8, atr[c->place]))) {
    return path_fault(x, "its ATR is wrong");
  }
  memcpy(&x->path->seen[SEEN_VERSION], byte, 8 * sizeof *byte);
  c->phase = ++c->place == ATR_BYTES ? REST : ATR;
  c->to = STANDARD;
  add_character(x->path, CHARACTER_OTHER, byte);
  return true;
}

// T=0 keeps 6x and 9x for SW1 and NULL, so they acknowledge no INS.
static bool take_procedure_byte(exploration *x, const formula *byte) {
  course *c = &x->path->course;
  const formula *ins = x->v->header[HEADER_INS];
  formula is_inverse = ALWAYS;
  for (unsigned bit = 0; bit < 8; bit++) {
    is_inverse = f_and_not(is_inverse, f_same(byte[bit], ins[bit]));
  }
  character_role role = CHARACTER_NULL;
  if (path_decide(x, f_or(f_is(&byte[4], 4, 6), f_is(&byte[4], 4, 9)))) {
    role = path_decide(x, f_is(byte, 8, NULL_BYTE)) ? CHARACTER_NULL : CHARACTER_OTHER;
    c->phase = role == CHARACTER_NULL ? PROCEDURE : SW2;
  } else if (path_decide(x, f_or(f_equal(byte, ins, 8), is_inverse))) {
    role = path_decide(x, is_inverse) ? CHARACTER_ASKS_ONE : CHARACTER_ASKS_ALL;
    c->phase = data_ends_at(x, c->data_bytes) ? PROCEDURE : reads(x) ? DATA_OUT : DATA_IN;
    c->asks_one = role == CHARACTER_ASKS_ONE;
    x->path->seen[SEEN_ACKNOWLEDGED] = ALWAYS;
  } else {
    return path_fault(x, "it sends a procedure byte that T=0 does not know");
  }
  add_character(x->path, role, byte);
  return true;
}

static bool take_sw2(exploration *x, const formula *byte) {
  const variables *v = x->v;
  path *p = x->path;
  formula is[ANSWER_COUNT];
  for (unsigned i = 0; i < ANSWER_COUNT; i++) {
    is[i] = f_and(f_is(p->last->bits, 8, DATASHEET_STATUSES[i] >> 8),
                  f_is(byte, 8, DATASHEET_STATUSES[i]));
  }
  if (!path_decide(x, f_fold(f_or, is, ANSWER_COUNT))) {
    return path_fault(x, "it sends a status that the datasheet does not list");
  }
  const formula emulates = f_and(ins_is(v, DATASHEET_VERIFY), v->names[DATASHEET_EMULATE_P2]);
  const formula switches = x->from == STANDARD             ? ins_is(v, DATASHEET_RAPID)
                           : x->chip->emulation_ends_rapid ? emulates
                                                           : NEVER;
  p->course.to = path_decide(x, f_and(is[0], switches)) ? STANDARD + RAPID - x->from : x->from;
  p->course.phase = REST;
  for (unsigned i = 0; i < 3 * ANSWER_COUNT; i++) {
    formula *bit = &p->seen[SEEN_STATUS + i % 3];
    *bit = (i / 3 >> i % 3 & 1) != 0 ? path_simplify(x, f_or(*bit, is[i / 3])) : *bit;
  }
  add_character(p, CHARACTER_OTHER, byte);
  return true;
}

static bool take_character(exploration *x) {
  course *c = &x->path->course;
  const formula *byte = &c->frame[1];
  if (!path_decide(x, ALL(f_not(c->frame[0]), f_same(c->frame[PARITY_BIT], parity_of(byte)),
                          c->frame[FRAME_BITS - 1]))) {
    return path_fault(x, "it sends a character with a wrong start, parity or stop bit");
  }
  if (c->phase != DATA_OUT) {
    return (c->phase == ATR   ? take_atr_byte
            : c->phase == SW2 ? take_sw2
                              : take_procedure_byte)(x, byte);
  }
  c->phase = after_data_byte(x);
  count_data_byte(x->path);
  add_character(x->path, CHARACTER_DATA, byte);
  return true;
}

static bool receive(exploration *x, uint64_t *next_cycle) {
  course *c = &x->path->course;
  const line_timing *t = timing_of(x);
  const uint64_t age = c->cycle - c->start_cycle;
  const term pull = machine_get(&x->machine, x->chip->io_pull);
  const bool may_change =
      age % t->etu == 0 || (age >= t->parity_end && age < 10 * t->etu + t->etu / 2);
  if (pull != c->pull && !may_change &&
      path_decide(x, exploration_force(x, term_if(pull, c->pull ^ 1, c->pull)))) {
    return path_fault(x, "I/O changes in the middle of a bit that it sends");
  }
  c->pull = pull;
  if (age % t->etu == t->etu / 2) {
    c->frame[age / t->etu] = formula_keep(exploration_force(x, pull ^ 1));
  }
  *next_cycle = c->cycle + t->etu - (age + t->etu / 2) % t->etu;
  if (age == 10 * t->etu + t->etu / 2) {
    if (!take_character(x)) {
      return false;
    }
    c->line = LINE_IDLE;
    *next_cycle = c->cycle + 1;
  }
  return true;
}

static bool start_receiving(exploration *x, uint64_t *next_cycle) {
  path *p = x->path;
  course *c = &p->course;
  const uint32_t least =
      p->last == NULL ? EARLIEST_ATR_CYCLES : timing_of(x)->cards_gap[last_is_cards(p)];
  if (c->phase <= DATA_IN || c->phase == REST || c->cycle - c->start_cycle < least) {
    return path_fault(x, "it pulls I/O low too early, or out of turn");
  }
  if (c->phase == PROCEDURE) {  // the last such character is SW1
    p->seen[SEEN_LATE] = c->is_busy && c->cycle <= c->busy_cycle ? p->last_operation_is_own : NEVER;
  }
  c->line = LINE_RECEIVING;
  c->start_cycle = c->cycle;
  return receive(x, next_cycle);
}

// The cycle at which the reader next sends, gives up, or finds the card at rest.
static uint64_t due_cycle(const exploration *x) {
  const path *p = x->path;
  const course *c = &p->course;
  if (c->phase <= DATA_IN) {
    return p->last == NULL ? 0 : c->start_cycle + timing_of(x)->readers_gap[last_is_cards(p)];
  }
  if (c->phase != REST) {
    return c->start_cycle + 1 + (p->last == NULL ? LATEST_ATR_CYCLES : WAITING_CYCLES);
  }
  const uint64_t turn = c->start_cycle + TIMINGS[x->from == RAPID && c->to == RAPID].readers_gap[1];
  const uint64_t quiet =
      c->busy_cycle == 0
          ? 0
          : c->busy_cycle + QUIET_CYCLES + (x->chip->has_array ? 4 * x->chip->eeprom_cycles : 0);
  return turn > quiet ? turn : quiet;
}

static bool watch_line(exploration *x, uint64_t *next_cycle) {
  course *c = &x->path->course;
  if (path_decide_net(x, x->chip->io_pull)) {
    return start_receiving(x, next_cycle);
  }
  *next_cycle = due_cycle(x);
  if (c->cycle < *next_cycle) {
    return true;
  }
  if (c->phase <= DATA_IN) {
    start_sending(x);
    return true;
  }
  const formula *mode = &x->v->stored[DATASHEET_MODE_WORD][30];
  if (c->phase == REST) {
    return finish(x);
  }
  // A blocked card need send no ATR.
  return (x->path->last != NULL || !path_decide(x, f_same(mode[0], mode[1]))) &&
         path_fault(x, "it falls silent");
}

// The first edge finds Vcc low if the reset is cold, as on the bench's power-on.
static bool hold_reset(exploration *x, uint64_t *next_cycle) {
  course *c = &x->path->course;
  machine_set(&x->machine, x->chip->vcc_ok, c->cycle == 0 ? term_of(x->v->is_cold) ^ 1 : TERM_1);
  machine_set(&x->machine, x->chip->rst_n, c->cycle == RESET_CYCLES);
  machine_set(&x->machine, x->chip->busy, TERM_0);
  *next_cycle = c->cycle == 0 ? 1 : c->cycle < RELEASE_CYCLES ? RELEASE_CYCLES : RESET_CYCLES;
  if (c->cycle == RESET_CYCLES) {
    c->phase = ATR;
    c->start_cycle = c->cycle;
    return watch_line(x, next_cycle);
  }
  return c->cycle < RELEASE_CYCLES || !path_decide_net(x, x->chip->io_pull) ||
         path_fault(x, "it pulls I/O low in its reset");
}

bool reader_act(exploration *x, uint64_t *next_cycle) {
  course *c = &x->path->course;
  if (!(c->phase == RESET           ? hold_reset
        : c->line == LINE_RECEIVING ? receive
                                    : watch_line)(x, next_cycle)) {
    return false;
  }
  term level = machine_get(&x->machine, x->chip->io_pull) ^ 1;
  if (c->line == LINE_SENDING) {
    const line_timing *t = timing_of(x);
    const uint64_t age = c->cycle - c->start_cycle;
    const uint64_t bit = age < t->start_bit ? 0 : (age - t->start_bit) / t->etu + 1;
    level = term_reduce(term_of(c->frame[bit]));
    c->line = bit == FRAME_BITS - 1 ? LINE_IDLE : LINE_SENDING;
    *next_cycle = c->start_cycle + t->start_bit + bit * t->etu;
  }
  machine_set(&x->machine, x->chip->io, level);
  return true;
}
