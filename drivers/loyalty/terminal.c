#include "memosim/drivers/loyalty/terminal.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "memosim/drivers/loyalty/answers.h"

enum { TAG_TTQ = 0xC7, TAG_TYPE = 0x9C, TAG_UNPREDICTABLE = 0x9F37, TAG_AMOUNT = 0x9F02 };
enum { TAG_COUNTRY = 0x9F1A, TAG_CURRENCY = 0x5F2A, TAG_DATE = 0x9A };
enum { MAX_RDOL_BYTES = 24, MAX_INPUT_BYTES = 64, REQUIRED_OBJECTS = 3 };

typedef struct data_object {
  uint32_t tag;
  loyalty_data value;
} data_object;

// As EMV fits a number to a list's length: zeros before it, or its leading bytes cut.
static loyalty_data fitted(loyalty_data number, size_t length) {
  number = loyalty_join((loyalty_data){.length = length}, number);
  return loyalty_slice(number, number.length - length, length);
}

static void fill_rdol(loyalty_host *host, const loyalty_terminal *terminal,
                      const loyalty_transaction *transaction, const loyalty_data *rdol,
                      loyalty_request *request) {
  char amount[24];
  snprintf(amount, sizeof amount, "%012" PRIu64, transaction->amount);
  // The required ones come first. The date is fixed, so that a run can be repeated.
  const data_object objects[] = {{TAG_TTQ, LOYALTY_DATA(terminal->ttq)},
                                 {TAG_TYPE, LOYALTY_DATA(transaction->payment ? 0x00 : 0x01)},
                                 {TAG_UNPREDICTABLE, loyalty_random(host, 4)},
                                 {TAG_AMOUNT, loyalty_pack_digits(amount, 6)},
                                 {TAG_COUNTRY, LOYALTY_DATA(0x06, 0x43)},
                                 {TAG_CURRENCY, LOYALTY_DATA(0x06, 0x43)},
                                 {TAG_DATE, LOYALTY_DATA(0x16, 0x08, 0x01)}};
  unsigned required_seen = 0;
  for (size_t at = 0; at < rdol->length;) {
    uint32_t tag = rdol->bytes[at++];
    if ((tag & 0x1F) == 0x1F) {
      do {
        tag = tag << 8 | rdol->bytes[at++];
      } while (at < rdol->length && (tag & 0x80) != 0);
    }
    const size_t length = rdol->bytes[at++];
    if (!loyalty_require(host,
                         at <= rdol->length && request->input.length + length <= MAX_INPUT_BYTES,
                         LOYALTY_BAD_RDOL)) {
      return;
    }
    loyalty_data value = {0};
    for (size_t i = 0; i < sizeof objects / sizeof *objects; i++) {
      if (objects[i].tag == tag) {
        value = objects[i].value;
        required_seen |= (unsigned)(i < REQUIRED_OBJECTS && length == value.length) << i;
      }
    }
    request->ttq_offset = tag == TAG_TTQ ? request->input.length : request->ttq_offset;
    request->input = loyalty_join(request->input, fitted(value, length));
  }
  loyalty_require(host,
                  required_seen == (1U << REQUIRED_OBJECTS) - 1 && rdol->length <= MAX_RDOL_BYTES,
                  LOYALTY_BAD_RDOL);
}

static void verify_cardholder(loyalty_host *host, const loyalty_transaction *transaction,
                              loyalty_request *request) {
  const bool needs_pin =
      request->cvm == LOYALTY_CVM_OFFLINE_PIN || request->cvm == LOYALTY_CVM_ONLINE_PIN;
  request->new_pin = transaction->new_pin[0] != '\0' ? transaction->new_pin : NULL;
  if (request->cvm == LOYALTY_CVM_ABSENT || (needs_pin && transaction->pin[0] == '\0')) {
    request->cvm_failed = true;
  } else if (request->cvm == LOYALTY_CVM_ONLINE_PIN) {
    request->online_pin = transaction->pin;
  } else if (request->cvm == LOYALTY_CVM_OFFLINE_PIN) {
    loyalty_send(host, LOYALTY_DATA(0x00, 0x20, 0x00, 0x80), loyalty_pin_block(transaction->pin),
                 false);
    if (host->error == LOYALTY_ERROR_STATUS) {  // that is for the centre to judge
      request->cvm_failed = true;
      host->error = LOYALTY_OK;
    }
  }
}

static loyalty_outcome decide(loyalty_host *host, const loyalty_terminal *terminal,
                              loyalty_receipt *receipt) {
  const uint8_t indicator = receipt->request.indicator;
  if (indicator == LOYALTY_OFFLINE) {
    return LOYALTY_ACCEPTED_OFFLINE;
  }
  if (terminal->centre == NULL) {
    receipt->reply.reason = LOYALTY_UNREACHABLE;
    return indicator == LOYALTY_ONLINE_WITH_FALLBACK ? LOYALTY_DEFERRED : LOYALTY_DECLINED;
  }
  receipt->reply = loyalty_authorise(host, terminal->centre, &receipt->request);
  if (host->error != LOYALTY_OK) {
    return LOYALTY_ABANDONED;
  }
  return receipt->reply.reason == LOYALTY_APPROVED ? LOYALTY_ACCEPTED_ONLINE : LOYALTY_DECLINED;
}

loyalty_receipt loyalty_transact(loyalty_host *host, const loyalty_terminal *terminal,
                                 const loyalty_transaction *transaction) {
  static const char PPSE[] = "2PAY.SYS.DDF01";
  loyalty_receipt receipt = {0};
  loyalty_request *request = &receipt.request;
  if (terminal->contactless) {
    loyalty_check_directory(host, loyalty_select(host, loyalty_copy(PPSE, strlen(PPSE))));
  }
  const loyalty_selection selection = loyalty_check_select(host, loyalty_select(host, host->aid));
  fill_rdol(host, terminal, transaction, &selection.rdol, request);
  const loyalty_data answer =
      loyalty_send(host, LOYALTY_DATA(0x80, 0xA8, 0x00, 0x00), request->input, true);
  loyalty_check_read(host, terminal, &selection, transaction->payment, answer, request);
  if (host->error == LOYALTY_OK && transaction->payment) {
    verify_cardholder(host, transaction, request);
  }
  if (host->error == LOYALTY_OK) {
    receipt.outcome = decide(host, terminal, &receipt);
  }
  if (receipt.reply.script != LOYALTY_NO_SCRIPT) {
    if (terminal->contactless) {  // the card is presented again
      loyalty_select(host, host->aid);
    }
    loyalty_send(host, receipt.reply.script_header, receipt.reply.script_data, false);
  }
  return receipt;
}
