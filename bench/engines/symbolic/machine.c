#include "memosim/bench/engines/symbolic/machine.h"

#include <stdlib.h>
#include <string.h>

// More changes in a row than a word that is shifted bit by bit would make.
enum { RESTLESS_CHANGES = 100, RESTLESS_GAP_CYCLES = 16 };

struct change {
  uint32_t net;
  term value;
};

struct churn {
  uint64_t cycle;
  unsigned changes;
};

static void make_pending(machine *m, uint32_t net) {
  m->pending[net / 64] |= UINT64_C(1) << net % 64;
  m->pending_words[net / 4096] |= UINT64_C(1) << net / 64 % 64;
}

// The first pending net, which then is pending no more; 0 for none. `first` is a multiple of 4096.
static uint32_t take_pending(machine *m, uint32_t first, uint32_t end) {
  for (uint32_t group = first / 4096; group * 4096 < end; group++) {
    const uint64_t words = m->pending_words[group];
    if (words != 0) {
      const uint32_t word = group * 64 + (uint32_t)__builtin_ctzll(words);
      const uint64_t bits = m->pending[word];
      m->pending[word] = bits & (bits - 1);
      m->pending_words[group] = m->pending[word] == 0 ? words & (words - 1) : words;
      return word * 64 + (uint32_t)__builtin_ctzll(bits);
    }
  }
  return 0;
}

// Among the pending nets, registers are numbered from here on, after all gates.
static uint32_t register_offset(const circuit *c) {
  return (c->net_count / 4096 + 1) * 4096;
}

static inline void change(machine *m, uint32_t net, term value) {
  if (m->values[net] != value) {
    m->values[net] = value;
    m->has_news |= m->is_watched[net];
    for (uint32_t i = m->first_reader[net]; i < m->first_reader[net + 1]; i++) {
      make_pending(m, m->readers[i]);
    }
  }
}

static term value_of(const machine *m, literal net) {
  return m->values[net / 2] ^ (net & 1);
}

static void settle(machine *m) {
  const circuit *c = m->circuit;
  for (uint32_t gate; (gate = take_pending(m, 0, c->net_count)) != 0;) {
    const term a = value_of(m, c->drivers[gate][0]);
    const term b = value_of(m, c->drivers[gate][1]);
    change(m, gate, (a | b) <= TERM_1 ? a & b : term_and(a, b));
  }
}

void machine_init(machine *m, const circuit *c) {
  const uint32_t offset = register_offset(c);
  *m = (machine){c, allocated(calloc(c->net_count, sizeof(term))),
                 .is_watched = allocated(calloc(c->net_count, sizeof(bool)))};
  m->first_reader = allocated(calloc(c->net_count + 1, sizeof(uint32_t)));
  m->readers = allocated(calloc(c->net_count, 2 * sizeof(uint32_t)));
  m->pending = allocated(calloc(2 * offset / 64, sizeof(uint64_t)));
  m->pending_words = allocated(calloc(2 * offset / 4096, sizeof(uint64_t)));
  m->changes = allocated(calloc(c->first_gate, sizeof *m->changes));
  m->churns = allocated(calloc(c->first_gate, sizeof *m->churns));
  for (uint32_t i = 2 * c->first_register; i < 2 * c->net_count; i++) {
    m->first_reader[c->drivers[i / 2][i % 2] / 2]++;
  }
  for (uint32_t net = 0; net < c->net_count; net++) {
    m->first_reader[net + 1] += m->first_reader[net];
  }
  for (uint32_t i = 2 * c->first_register; i < 2 * c->net_count; i++) {
    const uint32_t reader = i / 2 < c->first_gate ? offset + i / 2 : i / 2;
    m->readers[--m->first_reader[c->drivers[i / 2][i % 2] / 2]] = reader;
    make_pending(m, reader);
  }
}

void machine_load(machine *m, const term *state) {
  const circuit *c = m->circuit;
  for (uint32_t net = 1; net < c->first_gate; net++) {
    change(m, net, state[net]);
    if (net >= c->first_register) {
      make_pending(m, register_offset(c) + net);
    }
  }
  memset(m->churns, 0, c->first_gate * sizeof *m->churns);
  m->restless = 0;
}

void machine_set(machine *m, literal net, term value) {
  if (net != 0 && value_of(m, net) != value) {
    change(m, net / 2, value ^ (net & 1));
    if (net / 2 >= m->circuit->first_register) {
      make_pending(m, register_offset(m->circuit) + net / 2);
    }
  }
}

term machine_get(machine *m, literal net) {
  settle(m);
  return value_of(m, net);
}

static void count_churn(machine *m, uint32_t net) {
  struct churn *own = &m->churns[net];
  own->changes = m->cycle - own->cycle <= RESTLESS_GAP_CYCLES ? own->changes + 1 : 1;
  own->cycle = m->cycle;
  m->restless = own->changes > RESTLESS_CHANGES && m->restless == 0 ? net : m->restless;
}

// False if no register changes.
static bool clock_edge(machine *m) {
  const circuit *c = m->circuit;
  const uint32_t offset = register_offset(c);
  size_t count = 0;
  for (uint32_t taken; (taken = take_pending(m, offset, offset + c->first_gate)) != 0;) {
    const uint32_t net = taken - offset;
    term next = value_of(m, c->drivers[net][0]);
    next = next > TERM_1 && next != m->values[net] ? term_reduce(next) : next;
    if (next != m->values[net]) {
      m->changes[count++] = (struct change){net, next};
      if (next > TERM_UNKNOWN) {
        count_churn(m, net);
      }
    }
  }
  for (size_t i = 0; i < count; i++) {
    change(m, m->changes[i].net, m->changes[i].value);
  }
  settle(m);
  m->cycle++;
  return count != 0;
}

uint64_t machine_run(machine *m, uint64_t most_cycles) {
  settle(m);
  m->has_news = false;
  m->restless = 0;
  for (uint64_t cycles = 1; cycles <= most_cycles; cycles++) {
    if (!clock_edge(m)) {
      break;
    }
    if (m->has_news || m->restless != 0) {
      return cycles;
    }
  }
  return most_cycles;
}
