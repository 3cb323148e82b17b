#include "memosim/drivers/gemcore/status.h"

#include <stddef.h>

static const char *const texts[256] = {
    [GEMCORE_OK] = "done",
    [GEMCORE_UNKNOWN_DRIVER] = "unknown driver or command",
    [GEMCORE_IMPOSSIBLE] = "not possible with this card type or mode",
    [GEMCORE_BAD_ARGUMENTS] = "wrong arguments",
    [GEMCORE_UNKNOWN_COMMAND] = "unknown reader command",
    [GEMCORE_RESPONSE_TOO_LONG] = "the response does not fit the reader's buffer",
    [GEMCORE_BAD_TS] = "the ATR's first byte is not valid",
    [GEMCORE_MESSAGE_TOO_LONG] = "the command does not fit the reader's buffer",
    [GEMCORE_READ_ERROR] = "a byte from the card could not be read",
    [GEMCORE_POWERED_DOWN] = "the card is powered down",
    [GEMCORE_BAD_LENGTH] = "wrong length, or the rest of a long response waits",
    [GEMCORE_FLASH_OVERLAP] = "the write crosses a flash boundary",
    [GEMCORE_BAD_TCK] = "the ATR's check byte is wrong",
    [GEMCORE_WRITE_PROTECTED] = "the memory is write-protected",
    [GEMCORE_MEMORY_REFUSED] = "the memory is locked, or did not take the data",
    [GEMCORE_UNSUPPORTED_CARD] = "the ATR asks for what the reader does not support",
    [GEMCORE_PROTOCOL_ERROR] = "the card broke the protocol",
    [GEMCORE_MUTE] = "the card is mute or timed out",
    [GEMCORE_PARITY_ERROR] = "parity errors outlasted every repetition",
    [GEMCORE_CARD_ABORTED] = "the card aborted the chain",
    [GEMCORE_READER_ABORTED] = "the reader aborted the chain",
    [GEMCORE_RESYNCHRONISED] = "the exchange failed and T=1 was resynchronised",
    [GEMCORE_PPS_ERROR] = "the PPS exchange failed",
    [GEMCORE_NOT_ON_GEMPC410] = "a GemPC410 does not support this command",
    [GEMCORE_OTHER_KEY] = "another key is already pressed",
    [GEMCORE_BAD_PROCEDURE_BYTE] = "the card sent an invalid procedure byte",
    [GEMCORE_INTERRUPTED] = "the card ended the exchange while data remained",
    [GEMCORE_CARD_ERROR] = "the card's status is not 90 00",
    [GEMCORE_CARD_REMOVED] = "contact with the card was lost during the command",
    [GEMCORE_SHORT_CIRCUIT] = "the card shorts its contacts",
    [GEMCORE_CARD_MISSING] = "there is no card in the slot",
};

const char *gemcore_status_text(gemcore_status status) {
  const char *text = (unsigned)status < 256 ? texts[status] : NULL;
  return text != NULL ? text : "unknown status";
}
