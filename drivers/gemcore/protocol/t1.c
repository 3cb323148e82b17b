#include "memosim/drivers/gemcore/protocol/t1.h"

#include <string.h>

#include "memosim/drivers/gemcore/protocol/parameters.h"
#include "memosim/drivers/gemcore/protocol/t1_block.h"

enum { MAX_ATTEMPTS = 3, MAX_RESPONSE_BYTES = 258, EMV_MIN_IFSC = 0x10 };

static bool is_i_block(const gemcore_block *block) {
  return block->pcb < GEMCORE_T1_R;
}

static bool is_r_block(const gemcore_block *block) {
  return (block->pcb & 0xC0) == GEMCORE_T1_R;
}

static bool is_request(const gemcore_block *block) {
  return (block->pcb & 0xE0) == GEMCORE_T1_RESYNCH;
}

static bool sequence_of(const gemcore_block *block) {
  return (block->pcb & (is_i_block(block) ? GEMCORE_T1_I_SEQUENCE : GEMCORE_T1_R_SEQUENCE)) != 0;
}

static bool has_more(const gemcore_block *block) {
  return is_i_block(block) && (block->pcb & GEMCORE_T1_MORE) != 0;
}

static gemcore_block r_block(const gemcore_link *link, uint8_t error) {
  const int sequence = link->slot->parameters.receive_sequence ? GEMCORE_T1_R_SEQUENCE : 0;
  return (gemcore_block){.pcb = (uint8_t)(GEMCORE_T1_R | sequence | error)};
}

// Whether `reply` is what takes the exchange on from `sent`.
static bool answers(const gemcore_link *link, const gemcore_block *sent,
                    const gemcore_block *reply) {
  if (is_request(sent)) {
    return reply->pcb == (sent->pcb | GEMCORE_T1_RESPONSE) &&
           memcmp(reply->inf, sent->inf, sent->length) == 0;
  }
  if (has_more(sent)) {
    return is_r_block(reply) && sequence_of(reply) != sequence_of(sent);
  }
  return is_i_block(reply) && sequence_of(reply) == link->slot->parameters.receive_sequence;
}

// Whether `reply` is a request that the card may make in place of its answer.
static bool may_interrupt(const gemcore_link *link, const gemcore_block *sent,
                          const gemcore_block *reply) {
  if (is_request(sent) || !is_request(reply) || reply->pcb == GEMCORE_T1_RESYNCH) {
    return false;
  }
  return reply->pcb != GEMCORE_T1_IFS || !link->emv || reply->inf[0] >= EMV_MIN_IFSC;
}

// What to send after a reply that was bad (`status`) or not the one awaited.
static gemcore_block recovery_block(const gemcore_link *link, const gemcore_block *sent,
                                    const gemcore_block *last, gemcore_status status,
                                    const gemcore_block *reply) {
  const bool card_asks_again = status == GEMCORE_OK && is_r_block(reply);
  if (is_request(sent) ||
      (card_asks_again && is_i_block(sent) && sequence_of(reply) == sequence_of(sent))) {
    return *sent;
  }
  if (is_r_block(last) || (card_asks_again && !is_i_block(last))) {
    return *last;
  }
  return r_block(link,
                 status == GEMCORE_PARITY_ERROR ? GEMCORE_T1_EDC_ERROR : GEMCORE_T1_OTHER_ERROR);
}

// The card gives the right to send back with one more block, which may acknowledge `sent`.
static gemcore_status accept_abort(gemcore_link *link, const gemcore_block *sent) {
  gemcore_parameters *parameters = &link->slot->parameters;
  gemcore_block block = {.pcb = GEMCORE_T1_ABORT | GEMCORE_T1_RESPONSE};
  gemcore_status status = gemcore_send_block(link, &block);
  if (status == GEMCORE_OK) {
    status = gemcore_receive_block(link, 1, &block);
  }
  if (status == GEMCORE_OK && is_r_block(&block)) {
    parameters->send_sequence = sequence_of(&block);
  } else if (status == GEMCORE_OK && is_i_block(&block) && !has_more(&block)) {
    parameters->receive_sequence = !sequence_of(&block);
    parameters->send_sequence ^= is_i_block(sent);
  } else {
    return status == GEMCORE_OK ? GEMCORE_PROTOCOL_ERROR : status;
  }
  return GEMCORE_CARD_ABORTED;
}

// Sends a block and gets its answer, through the card's requests and up to three attempts.
static gemcore_status exchange_block(gemcore_link *link, const gemcore_block *sent,
                                     gemcore_block *reply) {
  gemcore_block next = *sent;
  unsigned bwt_multiplier = 1;
  for (unsigned attempt = 1;;) {
    gemcore_status status = gemcore_send_block(link, &next);
    if (status == GEMCORE_OK) {
      status = gemcore_receive_block(link, bwt_multiplier, reply);
    }
    bwt_multiplier = 1;
    if (status == GEMCORE_OK && answers(link, sent, reply)) {
      return GEMCORE_OK;
    }
    if (status == GEMCORE_OK && may_interrupt(link, sent, reply)) {
      if (reply->pcb == GEMCORE_T1_ABORT) {
        return link->emv ? GEMCORE_CARD_ABORTED : accept_abort(link, sent);
      }
      if (reply->pcb == GEMCORE_T1_WTX) {
        bwt_multiplier = reply->inf[0];
      } else {
        link->slot->parameters.ifsc = reply->inf[0];
      }
      next = *reply;
      next.pcb |= GEMCORE_T1_RESPONSE;
      attempt = 1;
      continue;
    }
    if (link->lost || attempt++ == MAX_ATTEMPTS || (link->emv && status == GEMCORE_MUTE)) {
      return status == GEMCORE_OK ? GEMCORE_PROTOCOL_ERROR : status;
    }
    next = recovery_block(link, sent, &next, status, reply);
  }
}

// Ends an exchange: one that failed leaves the protocol at its start, or the card off.
static gemcore_status conclude(gemcore_link *link, gemcore_status status) {
  const bool in_step = status == GEMCORE_CARD_ABORTED || status == GEMCORE_READER_ABORTED ||
                       status == GEMCORE_RESPONSE_TOO_LONG;
  if (status == GEMCORE_OK || (in_step && !link->emv)) {
    return status;
  }
  const gemcore_block request = {.pcb = GEMCORE_T1_RESYNCH};
  gemcore_block reply;
  if (link->emv || exchange_block(link, &request, &reply) != GEMCORE_OK) {
    gemcore_finish_character(link);
    gemcore_link_deactivate(link);
    return status;
  }
  gemcore_parameters *parameters = &link->slot->parameters;
  parameters->send_sequence = false;
  parameters->receive_sequence = false;
  parameters->ifsc = parameters->initial_ifsc;
  parameters->ifsd = MS_ATR_DEFAULT_IFSC;
  return GEMCORE_RESYNCHRONISED;
}

// Leaves the first block of the card's response in `reply`.
static gemcore_status send_chain(gemcore_link *link, const uint8_t *apdu, size_t length,
                                 gemcore_block *reply) {
  gemcore_parameters *parameters = &link->slot->parameters;
  gemcore_status status = GEMCORE_OK;
  do {
    const size_t ifsc = parameters->ifsc == 0 || parameters->ifsc > GEMCORE_T1_MAX_INF
                            ? MS_ATR_DEFAULT_IFSC
                            : parameters->ifsc;
    gemcore_block block = {
        .pcb = (uint8_t)((parameters->send_sequence ? GEMCORE_T1_I_SEQUENCE : 0) |
                         (length > ifsc ? GEMCORE_T1_MORE : 0)),
        .length = (uint8_t)(length > ifsc ? ifsc : length)};
    memcpy(block.inf, apdu, block.length);
    apdu += block.length;
    length -= block.length;
    status = exchange_block(link, &block, reply);
    parameters->send_sequence ^= status == GEMCORE_OK;
  } while (status == GEMCORE_OK && length > 0);
  return status;
}

static gemcore_status abort_chain(gemcore_link *link, const gemcore_block *last) {
  if (!has_more(last)) {
    return GEMCORE_RESPONSE_TOO_LONG;
  }
  const gemcore_block request = {.pcb = GEMCORE_T1_ABORT};
  gemcore_block reply;
  const gemcore_status status = link->emv ? GEMCORE_OK : exchange_block(link, &request, &reply);
  return status == GEMCORE_OK ? GEMCORE_READER_ABORTED : status;
}

static gemcore_status receive_chain(gemcore_link *link, gemcore_block *block,
                                    gemcore_response *response) {
  response->length = 0;
  for (;;) {
    link->slot->parameters.receive_sequence ^= true;
    if (response->length + block->length > MAX_RESPONSE_BYTES) {
      return abort_chain(link, block);
    }
    memcpy(&response->data[response->length], block->inf, block->length);
    response->length += block->length;
    if (!has_more(block)) {
      return GEMCORE_OK;
    }
    const gemcore_block acknowledgement = r_block(link, 0);
    const gemcore_status status = exchange_block(link, &acknowledgement, block);
    if (status != GEMCORE_OK) {
      return status;
    }
  }
}

gemcore_status gemcore_t1_apdu(gemcore_link *link, const uint8_t *apdu, size_t length,
                               gemcore_response *response) {
  gemcore_block reply;
  gemcore_status status = send_chain(link, apdu, length, &reply);
  if (status == GEMCORE_OK) {
    status = receive_chain(link, &reply, response);
  }
  if (status != GEMCORE_OK) {
    return conclude(link, status);
  }
  return response->length < 2 ? GEMCORE_PROTOCOL_ERROR : gemcore_status_of_answer(response, false);
}

gemcore_status gemcore_t1_offer_ifsd(gemcore_link *link, uint8_t ifsd) {
  const gemcore_block request = {.pcb = GEMCORE_T1_IFS, .length = 1, .inf = {ifsd}};
  gemcore_block reply;
  const gemcore_status status = exchange_block(link, &request, &reply);
  if (status == GEMCORE_OK) {
    link->slot->parameters.ifsd = ifsd;
  }
  return conclude(link, status);
}
