#include "memosim/bench/memo/pcsc/custody.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/support/hex.h"

enum { HEADER_BYTES = 5, ATTEMPTS = 4 };

// Returns the status, or 0 for none. A Read that succeeds sets *word.
static uint16_t exchange(pcsc_card *card, uint8_t ins, unsigned address, uint32_t *word) {
  uint8_t apdu[HEADER_BYTES + sizeof *word] = {ins == DATASHEET_VERIFY ? 0x00 : 0x80, ins, 0,
                                               (uint8_t)address, sizeof *word};
  const bool reads = ins == DATASHEET_READ;
  for (unsigned i = 0; i < sizeof *word; i++) {
    apdu[HEADER_BYTES + i] = (uint8_t)(*word >> 8 * i);
  }
  player_response r;
  if (!pcsc_request(card, PLAYER_APDU, apdu, reads ? HEADER_BYTES : sizeof apdu, &r) || r.failed) {
    return 0;
  }
  const uint16_t status = (uint16_t)(r.bytes[r.length - 2] << 8 | r.bytes[r.length - 1]);
  if (reads && status == DATASHEET_OK && r.length != sizeof *word + 2) {
    return 0;
  }
  for (unsigned i = 0; reads && status == DATASHEET_OK && i < sizeof *word; i++) {
    *word = (i == 0 ? 0 : *word) | (uint32_t)r.bytes[i] << 8 * i;
  }
  return status;
}

static bool is_there(const pcsc_card *card, error_text *error) {
  return !card->is_lost || error_set(error, "%s", card->loss.text);
}

static void read_word(pcsc_card *card, card_contents *contents, unsigned address) {
  const bool shown =
      exchange(card, DATASHEET_READ, address, &contents->words[address]) == DATASHEET_OK;
  contents->unknown = (contents->unknown & ~(1ULL << address)) | (uint64_t)!shown << address;
}

bool custody_survey(pcsc_card *card, card_contents *contents, error_text *error) {
  player_response atr;
  char text[HEX_TEXT_SIZE(PLAYER_MAX_BYTES)];
  if (pcsc_request(card, PLAYER_POWER_ON, NULL, 0, &atr) &&
      (atr.length != 4 || memcmp(atr.bytes, "\x3B\x02\x53", 3) != 0)) {
    return error_set(error,
                     "the card in '%s' is no Memo: its ATR is %.100s, not 3B 02 53 and a "
                     "version. No command was sent.",
                     card->reader, hex_format(text, atr.bytes, atr.length));
  }
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    if (datasheet_code_at(address) < 0) {
      read_word(card, contents, address);
    }
  }
  return is_there(card, error);
}

static bool is_in_issuer_mode(const card_contents *contents, error_text *error) {
  return ((contents->unknown >> DATASHEET_MODE_WORD & 1) == 0 &&
          datasheet_session_after_reset(contents->words).mode == MODE_ISSUER) ||
         error_set(error,
                   "the card is not in issuer mode, so its words could not be put back; "
                   "run --pcsc can still play a script of your own on it");
}

static bool present(pcsc_card *card, card_contents *contents, unsigned code, error_text *error) {
  const unsigned address = DATASHEET_CODE_WORDS[code];
  const int spent = __builtin_popcount(contents->words[address + 1] & DATASHEET_COUNTER_BITS);
  if ((contents->unknown >> (address + 1) & 1) != 0 || spent >= ATTEMPTS - 1 ||
      datasheet_is_forbidden(contents->words[address])) {
    return error_set(error, "CSC %u is not presented, lest it be blocked: %s", code,
                     spent >= ATTEMPTS - 1
                         ? "it has one attempt left, or none"
                         : "its counter cannot be read, or it is a forbidden value");
  }
  const uint16_t status = exchange(card, DATASHEET_VERIFY, address + 1, &contents->words[address]);
  read_word(card, contents, address + 1);
  return is_there(card, error) &&
         (status == DATASHEET_OK ||
          error_set(error,
                    "the card does not take the image's CSC %u (status %04X), and %d of its "
                    "four attempts are spent; give --image a file with the card's codes",
                    code, status,
                    __builtin_popcount(contents->words[address + 1] & DATASHEET_COUNTER_BITS)));
}

bool custody_unlock(pcsc_card *card, card_contents *contents, error_text *error) {
  if (!is_in_issuer_mode(contents, error)) {
    return false;
  }
  if (contents->unknown != 0) {
    return error_set(error, "the card refuses a Read of word %02X, so its words cannot be saved",
                     __builtin_ctzll(contents->unknown));
  }
  return present(card, contents, 0, error) && present(card, contents, 1, error) &&
         present(card, contents, 2, error);
}

bool custody_save(const char *path, const uint32_t words[DATASHEET_WORDS], error_text *error) {
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  FILE *out = descriptor >= 0 ? fdopen(descriptor, "w") : NULL;
  if (out != NULL) {
    memo_image_write(out, words);
  }
  const bool saved = out != NULL && fflush(out) == 0 && fsync(descriptor) == 0;
  error_set(error, "%s: cannot save the card's words: %s", path, strerror(errno));
  if (out != NULL) {
    fclose(out);
  }
  return saved;
}

static bool differs(const card_contents *now, const uint32_t *saved, unsigned address) {
  return now->words[address] != saved[address] || (now->unknown >> address & 1) != 0;
}

bool custody_put_back(pcsc_card *card, const uint32_t saved[DATASHEET_WORDS], bool is_same_card,
                      unsigned *written, error_text *error) {
  card_contents now = {0};
  memcpy(now.words, saved, sizeof now.words);
  if (!custody_survey(card, &now, error) || !is_in_issuer_mode(&now, error)) {
    return false;
  }
  for (unsigned address = 0; !is_same_card && address <= DATASHEET_MODE_WORD; address++) {
    if (differs(&now, saved, address)) {
      return error_set(error,
                       "this is another card: its word %02X is %08" PRIX32 ", not %08" PRIX32,
                       address, now.words[address], saved[address]);
    }
  }
  if (!present(card, &now, 0, error)) {
    return false;
  }
  for (unsigned address = DATASHEET_WORDS - 1; address > 0; address--) {
    if (address != DATASHEET_MODE_WORD && datasheet_code_at(address - 1) < 0 &&
        differs(&now, saved, address)) {
      exchange(card, DATASHEET_UPDATE, address, &(uint32_t){saved[address]});
      ++*written;
    }
  }
  // Only the right code clears a counter, which a life may have left after a wrong one.
  if (!present(card, &now, 1, error) || !present(card, &now, 2, error) ||
      !custody_survey(card, &now, error)) {
    return false;
  }
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    if (differs(&now, saved, address)) {
      return error_set(error, "word %02X reads %08" PRIX32 ", and was %08" PRIX32, address,
                       now.words[address], saved[address]);
    }
  }
  return true;
}
