// Few of the hundreds of signals change in a cycle, and they lie close together in memory. So a
// poll compares the aligned 64-bit words that hold them, and looks into those that differ.
#include "memosim/bench/sim/trace/probes.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { WORD_BITS = 64, WORD_BYTES = 8 };

// The part of a probe that lies in one word.
typedef struct probe_piece {
  const uint8_t *word;
  uint64_t mask;
  unsigned word_shift, value_shift;
  uint32_t probe;
} probe_piece;

typedef struct probe_word {
  const uint8_t *place;
  uint64_t step;         // at the last poll that changed it
  uint64_t mask, value;  // while it sets the pace
  uint32_t first_piece, end_piece;
} probe_word;

static void add_pieces(trace_probes *probes, const uint8_t *bytes, unsigned low_bit,
                       unsigned bits) {
  for (unsigned done = 0; done < bits;) {
    const uint8_t *byte = bytes + (low_bit + done) / 8;
    const unsigned offset = (uintptr_t)byte % WORD_BYTES;
    const unsigned shift = 8 * offset + (low_bit + done) % 8;
    const unsigned taken = bits - done < WORD_BITS - shift ? bits - done : WORD_BITS - shift;
    probes->pieces =
        allocated(realloc(probes->pieces, (probes->piece_count + 1) * sizeof(probe_piece)));
    probes->pieces[probes->piece_count++] =
        (probe_piece){byte - offset, UINT64_MAX >> (WORD_BITS - taken) << shift, shift, done,
                      (uint32_t)probes->count};
    done += taken;
  }
}

static card_state_name *copy_names(const card_state_name *names) {
  size_t count = 0;
  while (names[count].name != NULL) {
    count++;
  }
  card_state_name *copy = allocated(calloc(count + 1, sizeof *copy));
  for (size_t i = 0; i < count; i++) {
    copy[i] = (card_state_name){names[i].value, allocated(strdup(names[i].name))};
  }
  return copy;
}

static void visit(void *context, const card_probe *signal) {
  trace_probes *probes = context;
  if (!trace_selection_takes(probes->selection, signal->path)) {
    return;
  }
  const bool is_split = signal->width_bits > WORD_BITS;
  for (unsigned low = 0; low < signal->width_bits; low += WORD_BITS) {
    const unsigned left_bits = signal->width_bits - low;
    const unsigned bits = left_bits < WORD_BITS ? left_bits : WORD_BITS;
    const size_t piece_count = probes->piece_count;
    add_pieces(probes, signal->value, signal->low_bit + low, bits);
    probes->probes = allocated(realloc(probes->probes, (probes->count + 1) * sizeof(trace_probe)));
    probes->probes[probes->count++] = (trace_probe){
        is_split ? formatted("%s_%u_%u", signal->path, low + bits - 1, low)
                 : formatted("%s", signal->path),
        bits,
        .state_names =
            signal->state_names != NULL && !is_split ? copy_names(signal->state_names) : NULL,
        .is_whole = probes->piece_count == piece_count + 1};
  }
}

static int by_place(const void *first, const void *second) {
  const probe_piece *a = first;
  const probe_piece *b = second;
  return a->word != b->word ? ((uintptr_t)a->word > (uintptr_t)b->word ? 1 : -1)
                            : (a->probe > b->probe) - (a->probe < b->probe);
}

static uint32_t end_of_word(const trace_probes *probes, uint32_t piece) {
  const uint8_t *word = probes->pieces[piece].word;
  while (piece < probes->piece_count && probes->pieces[piece].word == word) {
    piece++;
  }
  return piece;
}

static void add_word(trace_probes *probes, uint32_t first_piece) {
  const uint32_t end_piece = end_of_word(probes, first_piece);
  for (uint32_t i = first_piece; i < end_piece; i++) {
    probes->masks[probes->word_count] |= probes->pieces[i].mask;
  }
  probes->words[probes->word_count++] = (probe_word){
      probes->pieces[first_piece].word, .first_piece = first_piece, .end_piece = end_piece};
}

// Those that pair up with the next in memory, two by two; or else the rest.
static void list_words(trace_probes *probes, bool paired) {
  for (uint32_t piece = 0; piece < probes->piece_count;) {
    const uint32_t next = end_of_word(probes, piece);
    const bool pairs = next < probes->piece_count &&
                       probes->pieces[next].word == probes->pieces[piece].word + WORD_BYTES;
    if (pairs == paired) {
      add_word(probes, piece);
    }
    if (pairs && paired) {
      add_word(probes, next);
    }
    piece = pairs ? end_of_word(probes, next) : next;
  }
}

void trace_probes_init(trace_probes *probes, const open_card *card, trace_selection *selection) {
  *probes = (trace_probes){.selection = selection};
  card->kind->rtl->visit_probes(card->self, visit, probes);
  if (probes->count == 0) {
    return;
  }
  probes->changed = allocated(calloc(probes->count, sizeof *probes->changed));
  probes->words = allocated(calloc(probes->piece_count, sizeof *probes->words));
  probes->masks = allocated(calloc(probes->piece_count, sizeof *probes->masks));
  probes->values = allocated(calloc(probes->piece_count, sizeof *probes->values));
  probes->moving_words = allocated(calloc(probes->piece_count, sizeof *probes->moving_words));
  qsort(probes->pieces, probes->piece_count, sizeof *probes->pieces, by_place);
  list_words(probes, true);
  probes->paired_count = probes->word_count;
  list_words(probes, false);
}

void trace_probes_free(trace_probes *probes) {
  for (size_t i = 0; i < probes->count; i++) {
    card_state_name *names = probes->probes[i].state_names;
    for (size_t n = 0; names != NULL && names[n].name != NULL; n++) {
      free((char *)names[n].name);
    }
    free(names);
    free(probes->probes[i].path);
  }
  free(probes->probes);
  free(probes->changed);
  free(probes->words);
  free(probes->pieces);
  free(probes->masks);
  free(probes->values);
  free(probes->moving_words);
}

static uint64_t read_word(const uint8_t *place) {
  uint64_t value = 0;
  memcpy(&value, place, sizeof value);
  return value;
}

static void take_word(trace_probes *probes, uint32_t index, uint64_t value) {
  probe_word *word = &probes->words[index];
  const uint64_t flipped = value ^ probes->values[index];
  word->step = value - probes->values[index];
  probes->values[index] = value;
  probes->moving_words[probes->moving_count++] = index;
  for (uint32_t i = word->first_piece; i < word->end_piece; i++) {
    const probe_piece *piece = &probes->pieces[i];
    if ((flipped & piece->mask) != 0) {
      trace_probe *p = &probes->probes[piece->probe];
      const uint64_t before = p->value;
      p->value ^= (flipped & piece->mask) >> piece->word_shift << piece->value_shift;
      p->step = p->value - before;
      if (p->poll_count != probes->poll_count) {
        p->poll_count = probes->poll_count;
        probes->changed[probes->changed_count++] = piece->probe;
      }
    }
  }
}

// Words are polled in the order of their addresses, which differs from run to run.
static void sort_changes(trace_probes *probes) {
  uint32_t *changed = probes->changed;
  for (size_t i = 1; i < probes->changed_count; i++) {
    const uint32_t index = changed[i];
    size_t place = i;
    for (; place > 0 && changed[place - 1] > index; place--) {
      changed[place] = changed[place - 1];
    }
    changed[place] = index;
  }
}

size_t trace_probes_poll(trace_probes *probes) {
  probes->changed_count = probes->moving_count = 0;
  probes->poll_count++;
  for (uint32_t i = 0; i < probes->word_count; i++) {
    const uint64_t value = read_word(probes->words[i].place) & probes->masks[i];
    if (value != probes->values[i]) {
      take_word(probes, i, value);
    }
  }
  if (probes->poll_count == 1) {
    for (probes->changed_count = 0; probes->changed_count < probes->count;
         probes->changed_count++) {
      probes->changed[probes->changed_count] = (uint32_t)probes->changed_count;
    }
  }
  sort_changes(probes);
  return probes->changed_count;
}

// While no probe wraps into its neighbour, a word that repeats its step has probes that do.
uint64_t trace_probes_pace_cycles(const trace_probes *probes) {
  uint64_t cycles = probes->count == 0 || probes->poll_count > 1 ? UINT64_MAX : 0;
  for (size_t i = 0; i < probes->changed_count && cycles != 0; i++) {
    const trace_probe *p = &probes->probes[probes->changed[i]];
    const bool rises = p->value - p->step < p->value;
    const uint64_t room = rises ? (UINT64_MAX >> (WORD_BITS - p->bits)) - p->value : p->value;
    const uint64_t fitting =
        p->is_whole && p->state_names == NULL ? room / (rises ? p->step : -p->step) : 0;
    cycles = fitting < cycles ? fitting : cycles;
  }
  return cycles;
}

// The moving words are compared one by one, and masked out of the wide comparison of the rest.
void trace_probes_set_pace(trace_probes *probes) {
  for (size_t i = 0; i < probes->moving_count; i++) {
    const uint32_t index = probes->moving_words[i];
    probes->words[index].mask = probes->masks[index];
    probes->words[index].value = probes->values[index];
    probes->masks[index] = probes->values[index] = 0;
  }
}

bool trace_probes_keep_pace(const trace_probes *probes, uint64_t cycles) {
  typedef uint64_t word_pair __attribute__((vector_size(2 * WORD_BYTES), aligned(1), may_alias));
  const word_pair *masks = __builtin_assume_aligned(probes->masks, sizeof *masks);
  const word_pair *values = __builtin_assume_aligned(probes->values, sizeof *values);
  word_pair pairs = {0};
  uint64_t singles = 0;
  for (size_t i = 0; i < probes->moving_count; i++) {
    const probe_word *word = &probes->words[probes->moving_words[i]];
    singles |= (read_word(word->place) & word->mask) ^ (word->value + cycles * word->step);
  }
#pragma GCC unroll 4
  for (size_t i = 0; i < probes->paired_count / 2; i++) {
    pairs |= (*(const word_pair *)probes->words[2 * i].place & masks[i]) ^ values[i];
  }
  for (size_t i = probes->paired_count; i < probes->word_count; i++) {
    singles |= (read_word(probes->words[i].place) & probes->masks[i]) ^ probes->values[i];
  }
  return (pairs[0] | pairs[1] | singles) == 0;
}

void trace_probes_settle(trace_probes *probes, uint64_t cycles) {
  for (size_t i = 0; i < probes->moving_count; i++) {
    const uint32_t index = probes->moving_words[i];
    probes->masks[index] = probes->words[index].mask;
    probes->values[index] = probes->words[index].value + cycles * probes->words[index].step;
  }
  for (size_t i = 0; i < probes->changed_count; i++) {
    trace_probe *p = &probes->probes[probes->changed[i]];
    p->value += cycles * p->step;
  }
}

const char *trace_state_name(const card_state_name *names, uint64_t value,
                             char text[TRACE_STATE_TEXT_SIZE]) {
  for (; names->name != NULL; names++) {
    if (names->value == value) {
      return names->name;
    }
  }
  snprintf(text, TRACE_STATE_TEXT_SIZE, "?%" PRIX64, value);
  return text;
}
