// Looks after a real card: learns what it holds, saves that, and puts it back.
#ifndef MEMOSIM_BENCH_MEMO_PCSC_CUSTODY_H
#define MEMOSIM_BENCH_MEMO_PCSC_CUSTODY_H

#include "memosim/bench/memo/pcsc/reader.h"
#include "memosim/bench/memo/scoreboard/datasheet.h"

typedef struct card_contents {
  uint32_t words[DATASHEET_WORDS];
  uint64_t unknown;  // bit n: the card has not shown word n
} card_contents;

// Resets the card, and reads what needs no code over `contents`, whose codes stay. False if the
// card is lost, or its ATR is no Memo's.
bool custody_survey(pcsc_card *card, card_contents *contents, error_text *error);

// After a survey: presents the three codes to a card in issuer mode, and reads all its words. It
// stops at the first wrong code, and presents none that has only one attempt left.
bool custody_unlock(pcsc_card *card, card_contents *contents, error_text *error);

// To a new file that only its owner can read, and through to the disk.
bool custody_save(const char *path, const uint32_t words[DATASHEET_WORDS], error_text *error);

// Writes each word that differs, and reads it back. Unless `is_same_card`, the card must first show
// the saved words 00 to 04. It never writes a code, or the mode.
bool custody_put_back(pcsc_card *card, const uint32_t saved[DATASHEET_WORDS], bool is_same_card,
                      unsigned *written, error_text *error);

#endif
