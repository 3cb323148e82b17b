// A chip whose own EEPROM model stays in the simulation, while the bench loads and watches its
// array. rtl->eeprom.words mirrors the array, as Read would give it.
#ifndef MEMOSIM_BENCH_MEMO_INSIDE_BACK_DOOR_H
#define MEMOSIM_BENCH_MEMO_INSIDE_BACK_DOOR_H

#include "memosim/bench/engines/rtl_card.h"

enum { ARRAY_MOST_ELEMENTS = 8192 };

// How the card's 64 words lie at the start of the array.
typedef struct array_layout {
  rtl_array_shape shape;
  bool high_first;  // a word's most significant element has the lowest index
  bool reversed;    // they lie from its end backwards, as GHDL turns an array of 0 to 63
  bool inverted;    // each cell holds the opposite of its bit
} array_layout;

// Leaves the elements past the card's words alone.
void array_layout_encode(const array_layout *layout, const uint32_t *words, uint64_t *elements);

// Plain data, but for `rtl`.
typedef struct back_door {
  rtl_card *rtl;
  array_layout layout;
  uint32_t write_cycles;  // the longest time between two changes of the array in an Update
  uint32_t held[MEMO_WORDS];
  ms_contacts contacts;
  uint64_t quiet_cycle;           // since which neither the contacts nor the array have changed
  uint32_t longest_quiet_cycles;  // before any change of the array
  struct {
    uint64_t cycle;  // the first that sees it
    uint8_t address;
    uint32_t word;
  } next_change;
} back_door;

// Opens the array of a card that is off. The error says why it cannot hold the card's words.
bool back_door_open(back_door *door, rtl_card *rtl, const char *path, error_text *error);
// Writes rtl->eeprom.words into the array. Words that are set later follow at the next reset.
void back_door_load(back_door *door);

// It counts each change of a word as an operation that has just ended, and tears the word that a
// cut interrupts.
ms_card back_door_card(back_door *door);

// Whether a word is about to change, whatever the reader does short of a cut.
bool back_door_is_writing(back_door *door);

#endif
