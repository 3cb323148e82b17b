// Plays a script on the card in a PC/SC reader. The scoreboard judges each reply by the datasheet,
// and our model plays along, so that lawful differences show too.
#ifndef MEMOSIM_BENCH_MEMO_PCSC_PLAY_H
#define MEMOSIM_BENCH_MEMO_PCSC_PLAY_H

#include "memosim/bench/memo/pcsc/custody.h"

typedef struct pcsc_play {
  pcsc_card *card;
  card_contents contents;  // at the start; afterwards, as far as the scoreboard knows them
  player_listener listener;
  void (*on_difference)(void *self, size_t line, const char *text);  // with the listener's `self`
  bool stops_at_failure;

  // Each play adds to these.
  uint64_t exchanges, expectations, failures, differences;
  session_findings findings;  // they have no cycle
  size_t failure_line;        // of the first, or 0
} pcsc_play;

// False for a script with a line that such a reader cannot carry out.
bool pcsc_can_play(const script *steps, error_text *error);

// Starts with a cold reset. False if it ended early: the card is lost, or Ctrl-C came.
bool pcsc_play_script(pcsc_play *play, const script *steps);

// Adds the counts to a verdict's text, and to its JSON line, which it returns.
cJSON *pcsc_play_conclude(const pcsc_play *play, run_verdict *verdict);

#endif
