#include "memosim/bench/memo/prove/variables.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/symbolic/term.h"
#include "memosim/bench/support/buffer.h"

enum { BLOCK_SETTINGS, BLOCK_REST, BLOCK_PURSES, BLOCKS_A_PURSE = 5 };
enum { BLOCKS = BLOCK_PURSES + DATASHEET_PURSES * BLOCKS_A_PURSE };
enum { CONTROL_REGISTERS = 160, ROW_REGISTERS = 2, VARIABLES_BUT_NETS = 9000 };

static unsigned block_of(unsigned address, layout order) {
  static const uint8_t in_purse[PURSE_WORDS] = {2, 2, 0, 1, 3, 3, 4, 4};  // the flags come first
  const int purse = datasheet_purse_at(address);
  const unsigned own = in_purse[address % PURSE_WORDS];
  if (address == DATASHEET_MODE_WORD || address == DATASHEET_ACCESS_WORD) {
    return BLOCK_SETTINGS;
  }
  return purse < 0 || (order == LAYOUT_ONE_BLOCK && own >= 2)
             ? (order == LAYOUT_ONE_BLOCK ? BLOCKS : BLOCK_REST)
             : BLOCK_PURSES + (unsigned)purse * BLOCKS_A_PURSE + own;
}

bool word_is_in_state(unsigned address) {
  return block_of(address, LAYOUT_BLOCKS) != BLOCK_REST || datasheet_code_at(address) >= 0 ||
         datasheet_code_at(address - 1) >= 0;
}

static formula add(variables *v, variable_role kind, int row) {
  const int number = v->count++;
  v->each[number] = (struct variable){kind, .row = row};
  if ((kind & ROLES_STATE) != 0) {
    v->is_next[v->count] = true;
    add(v, ROLE_NEXT, row);
  }
  return f_variable(number);
}

static void add_bits(variables *v, variable_role kind, formula *bits, unsigned count) {
  while (count-- > 0) {
    bits[count] = add(v, kind, 0);
  }
}

static void add_control(variables *v) {
  static const uint8_t order[] = {HEADER_INS, HEADER_P2, HEADER_P3, HEADER_CLA, HEADER_P1};
  for (unsigned i = 0; i < HEADER_BYTES; i++) {
    add_bits(v, ROLE_INPUT, v->header[order[i]], 8);
  }
  add_bits(v, ROLE_SEEN, v->seen, SEEN_COUNT);
  v->is_cold = add(v, ROLE_SESSION, 0);
  v->is_first_command = add(v, ROLE_SESSION, 0);
  add_bits(v, ROLE_SESSION, v->mode, 2);
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    v->may_have[code] = add(v, ROLE_SESSION, 0);
    v->may_lack[code] = add(v, ROLE_SESSION, 0);
    v->hypothesis[code] = add(v, ROLE_HYPOTHESIS, 0);
  }
  for (unsigned i = 0; i < CONTROL_REGISTERS; i++) {
    add(v, ROLE_REGISTER, 0);
  }
}

static void add_word_bit(variables *v, unsigned address, unsigned bit, int row) {
  const int purse = datasheet_purse_at(address);
  const unsigned place = address % PURSE_WORDS;
  v->stored[address][bit] = add(v, word_is_in_state(address) ? ROLE_WORD : ROLE_PLAIN_WORD, row);
  if (address == DATASHEET_ACCESS_WORD && bit >= 24) {
    v->access[bit - 24] = add(v, ROLE_SESSION, row);
  } else if (purse >= 0 && place == PURSE_CTC) {
    v->purses[purse].ctc_least[bit] = add(v, ROLE_PURSE, row);
    v->purses[purse].ctc_most[bit] = add(v, ROLE_PURSE, row);
  } else if (purse >= 0 && (place == PURSE_A1 || place == PURSE_A2)) {
    v->purses[purse].balance[place == PURSE_A2][bit] = add(v, ROLE_PURSE, row);
    v->purses[purse].wanted[place == PURSE_A2][bit] = add(v, ROLE_PURSE, row);
  }
}

static void add_block(variables *v, unsigned block, layout order) {
  if (block >= BLOCK_PURSES && block < BLOCKS && (block - BLOCK_PURSES) % BLOCKS_A_PURSE == 0) {
    purse_memory *p = &v->purses[(block - BLOCK_PURSES) / BLOCKS_A_PURSE];
    formula *flags[] = {&p->known, &p->open, &p->doubted, &p->restore_due, &p->may_commit};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++) {
      *flags[i] = add(v, ROLE_PURSE, 0);
    }
  }
  for (unsigned bit = WORD_BITS; bit-- > 0;) {
    const int row = (int)((block + 1) * WORD_BITS + bit);
    formula sent = NEVER;
    for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
      if (block_of(address, order) == block) {
        sent = sent != NEVER ? sent : add(v, ROLE_INPUT, row);
        v->sent_to[address][bit] = sent;
        add_word_bit(v, address, bit, row);
      }
    }
    for (unsigned i = 0; sent != NEVER && i < ROW_REGISTERS; i++) {
      add(v, ROLE_REGISTER, row);
    }
  }
}

void variables_start(variables *v, layout order, uint32_t nets, uint64_t megabytes,
                     void (*out_of_memory)(void)) {
  const size_t most = VARIABLES_BUT_NETS + nets;
  formula_start((int)most, megabytes, out_of_memory);
  *v = (variables){.each = allocated(calloc(most, sizeof *v->each)),
                   .is_next = allocated(calloc(most, sizeof(bool)))};
  add_control(v);
  add_block(v, BLOCK_SETTINGS, order);
  const int first_data = v->count;
  term_start(first_data);
  for (unsigned block = BLOCK_REST; block <= BLOCKS; block++) {
    add_block(v, block, order);
  }
  add_bits(v, ROLE_INPUT, &v->data[WORD_BITS], MOST_DATA_BYTES * 8 - WORD_BITS);
  v->first_unused = v->count;
  while (v->count < (int)most) {
    add(v, ROLE_UNUSED, 0);
  }
  formula data = ALWAYS;
  for (int number = v->first_unused; number-- > first_data;) {
    data = f_and(f_variable(number), data);
  }
  formula_name_data(variables_with(v, ROLE_PLAIN_WORD), data);
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    v->names[address] = f_is(v->header[HEADER_P2], 8, address);
    const formula is_low_part = f_is(v->header[HEADER_P2], 6, address);
    for (unsigned bit = 0; bit < WORD_BITS; bit++) {
      v->data[bit] = f_if(is_low_part, v->sent_to[address][bit], v->data[bit]);
    }
  }
}

formula next_of(formula variable) {
  return f_variable(f_number(variable) + 1);
}

void word_next(const word_bits word, word_bits next) {
  for (unsigned bit = 0; bit < WORD_BITS; bit++) {
    next[bit] = next_of(word[bit]);
  }
}

formula ins_is(const variables *v, uint8_t ins) {
  return f_is(v->header[HEADER_INS], 8, ins);
}

formula word_is_forbidden(const word_bits word) {
  formula is = NEVER;
  for (unsigned i = 0; i < DATASHEET_FORBIDDEN_COUNT; i++) {
    is = f_or(is, f_is(word, WORD_BITS, DATASHEET_FORBIDDEN_CODES[i]));
  }
  return is;
}

formula variables_with(const variables *v, unsigned roles) {
  formula set = ALWAYS;
  for (int number = v->count; number-- > 0;) {
    set = (v->each[number].role & roles) != 0 ? f_and(f_variable(number), set) : set;
  }
  return set;
}

bool *variables_in(const variables *v, formula f) {
  bool *used = allocated(calloc((size_t)v->count, sizeof *used));
  formula_support(f, used);
  return used;
}

// That of a value which draws on one bit of some words, and on no other.
static int row_of(const variables *v, formula value) {
  bool *used = variables_in(v, value);
  int row = 0;
  bool is_one_bit = true;
  for (int number = 0; number < v->count; number++) {
    const int own = used[number] ? v->each[number].row : 0;
    is_one_bit &= row == 0 || own == 0 || (own - row) % WORD_BITS == 0;
    row = own != 0 ? own : row;
  }
  free(used);
  return is_one_bit ? row : 0;
}

formula variables_take_register(variables *v, formula value) {
  const int rows[] = {row_of(v, value), 0};
  for (int i = 0; i < 2 * v->count; i++) {
    struct variable *own = &v->each[i % v->count];
    if (own->role == ROLE_REGISTER && own->row == rows[i / v->count] && !own->is_taken) {
      own->is_taken = true;
      return f_variable(i % v->count);
    }
  }
  return NEVER;
}

uint32_t value_of_bits(const formula *bits, unsigned count, const bool *values) {
  uint32_t value = 0;
  for (unsigned bit = 0; bit < count; bit++) {
    value |= (uint32_t)formula_holds(bits[bit], values) << bit;
  }
  return value;
}
