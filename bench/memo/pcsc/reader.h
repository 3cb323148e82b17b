// A card in a PC/SC reader. libpcsclite is loaded only when one is opened.
#ifndef MEMOSIM_BENCH_MEMO_PCSC_READER_H
#define MEMOSIM_BENCH_MEMO_PCSC_READER_H

#include "memosim/bench/sim/script/player.h"

typedef struct pcsc_card {
  char reader[128];
  bool is_lost;     // then nothing more is sent,
  error_text loss;  // and this says why

  // Private.
  long context, handle;
  unsigned long protocol;
  bool has_context, is_powered;
} pcsc_card;

// Takes the one reader whose name contains `name`. Close the card in any case.
bool pcsc_open(pcsc_card *card, const char *name, error_text *error);
// Powers the card off, so that no code stays presented.
void pcsc_close(pcsc_card *card);

// Any request but PLAYER_READER; false if the card is lost. A card that stays mute is reset, since
// only that tells it from a lost one.
bool pcsc_request(pcsc_card *card, player_request request, const uint8_t *apdu, size_t length,
                  player_response *response);

#endif
