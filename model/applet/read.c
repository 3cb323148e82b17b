// SELECT, and READ with its decision and its two kinds of authentication.
#include "memosim/model/applet/command.h"

enum { BY_NAME = 0x04, TYPE_PAYMENT = 0x00, TYPE_AWARD = 0x01 };
enum {
  TTQ_OFFLINE_ONLY = 0x01,
  TTQ_ONLINE_ONLY = 0x02,
  TTQ_ONLINE_PIN = 0x04,
  TTQ_OFFLINE_PIN = 0x08,
  TTQ_SIGNATURE = 0x10,
};
enum { FLAG_SET_PIN = 0x01, FLAG_UNBLOCK_PIN = 0x02 };
enum { DECISION_BYTES = 2, VERSION_WITH_TTQ = 1, VERSION_WITHOUT_TTQ = 2 };

static const char PPSE[] = "2PAY.SYS.DDF01";

static void put_with_length(applet_bytes *to, const applet_bytes *value) {
  applet_put_byte(to, value->length);
  applet_put_all(to, value);
}

// `head` is a tag and whatever precedes its length.
static applet_bytes wrapped(applet_bytes head, applet_bytes value) {
  put_with_length(&head, &value);
  return head;
}

static applet_bytes directory(const applet_bytes *aid) {
  static const uint8_t KERNEL_IDENTIFIER[] = {0x9F, 0x2A, 0x01, 0x00};
  applet_bytes entry = wrapped((applet_bytes){1, {0x4F}}, *aid);
  applet_put(&entry, KERNEL_IDENTIFIER, sizeof KERNEL_IDENTIFIER);
  entry = wrapped((applet_bytes){2, {0xBF, 0x0C}}, wrapped((applet_bytes){1, {0x61}}, entry));
  applet_bytes fci = wrapped((applet_bytes){1, {0x84}}, applet_bytes_of(PPSE, strlen(PPSE)));
  applet_put_byte(&fci, 0xA5);
  return wrapped((applet_bytes){1, {0x6F}}, wrapped(fci, entry));
}

// Three zeros, unless an option plans offline authentication.
static void put_authentication_data(applet_bytes *to, const applet_bytes *items) {
  const uint8_t *options = items[APPLET_OPTIONS].at;
  if (((options[APPLET_AWARD_OPTIONS] | options[APPLET_PAYMENT_OPTIONS]) & APPLET_BY_CERTIFICATE) ==
      0) {
    applet_put_all(to, &(applet_bytes){3, {0}});
    return;
  }
  applet_put_byte(to, items[APPLET_CA_INDEX].at[0]);
  put_with_length(to, &items[APPLET_EXPONENT]);
  put_with_length(to, &items[APPLET_CERTIFICATE]);
}

applet_status applet_select(applet_command *command) {
  const applet_bytes *items = command->items;
  const applet_bytes *name = &command->data;
  if (command->p1 != BY_NAME || command->p2 != 0) {
    return APPLET_WRONG_P1_P2;
  }
  const applet_item_spec *aid = &APPLET_ITEMS[APPLET_AID];
  if (name->length != 0 && (name->length < aid->min_bytes || name->length > aid->max_bytes)) {
    return APPLET_WRONG_LENGTH;
  }
  const bool ours =
      name->length == 0 || applet_bytes_are(&items[APPLET_AID], name->at, name->length);
  if (!ours && !applet_bytes_are(name, PPSE, strlen(PPSE))) {
    return APPLET_UNKNOWN_AID;
  }
  *command->session = (applet_session){.selected = ours};
  if (!ours) {
    command->response = directory(&items[APPLET_AID]);
  } else if (command->card->memory.state == APPLET_PERSONALIZED) {
    put_authentication_data(&command->response, items);
    put_with_length(&command->response, &items[APPLET_RDOL]);
  }
  return APPLET_OK;
}

// False if the terminal cannot work in the issuer's mode.
static bool choose_indicator(uint8_t mode, uint8_t ttq, uint8_t *indicator) {
  *indicator = (ttq & TTQ_OFFLINE_ONLY) != 0  ? APPLET_OFFLINE
               : (ttq & TTQ_ONLINE_ONLY) != 0 ? APPLET_ONLINE
                                              : mode;
  return *indicator == mode || mode == APPLET_ONLINE_WITH_FALLBACK;
}

static uint8_t pin_flags(const applet_bytes *items, uint8_t ttq) {
  const applet_bytes *options = &items[APPLET_OPTIONS];
  if (memchr(&options->at[APPLET_CVM_LIST], APPLET_CVM_OFFLINE_PIN,
             options->length - APPLET_CVM_LIST) == NULL) {
    return 0;
  }
  if (items[APPLET_PIN_BLOCK].length == 0) {
    return (ttq & TTQ_ONLINE_PIN) != 0 ? FLAG_SET_PIN : 0;
  }
  return items[APPLET_PIN_TRIES_LEFT].at[0] == 0 ? FLAG_UNBLOCK_PIN : 0;
}

static uint8_t first_usable_cvm(const applet *card, uint8_t ttq) {
  const applet_bytes *items = card->memory.items;
  const bool pin_works = !card->contactless && items[APPLET_PIN_BLOCK].length != 0 &&
                         items[APPLET_PIN_TRIES_LEFT].at[0] != 0;
  for (size_t i = APPLET_CVM_LIST; i < items[APPLET_OPTIONS].length; i++) {
    const uint8_t cvm = items[APPLET_OPTIONS].at[i];
    if ((cvm == APPLET_CVM_OFFLINE_PIN && pin_works && (ttq & TTQ_OFFLINE_PIN) != 0) ||
        (cvm == APPLET_CVM_ONLINE_PIN && (ttq & TTQ_ONLINE_PIN) != 0) ||
        (cvm == APPLET_CVM_SIGNATURE && (ttq & TTQ_SIGNATURE) != 0) || cvm == APPLET_CVM_NONE) {
      return cvm;
    }
  }
  return items[APPLET_OPTIONS].length == APPLET_CVM_LIST ? APPLET_CVM_NONE : 0;
}

// EMV's signed dynamic data, which here is the decision and the loyalty data.
static applet_bytes loyalty_certificate(applet_command *command, const uint8_t *decision) {
  enum { HEADER = 0x6A, FORMAT = 0x05, SHA1 = 0x01, PADDING = 0xBB, TRAILER = 0xBC };
  const applet_bytes *items = command->items;
  applet_bytes dynamic = applet_bytes_of(decision, DECISION_BYTES);
  applet_put_all(&dynamic, &items[APPLET_LOYALTY_DATA]);
  applet_bytes block = wrapped((applet_bytes){3, {HEADER, FORMAT, SHA1}}, dynamic);
  while (block.length < items[APPLET_MODULUS].length - APPLET_SHA1_BYTES - 1) {
    applet_put_byte(&block, PADDING);
  }
  applet_bytes hashed = applet_bytes_of(&block.at[1], block.length - 1);
  applet_put_all(&hashed, &command->data);
  applet_sha1(&command->sound, &hashed, &block.at[block.length]);
  block.length += APPLET_SHA1_BYTES;
  applet_put_byte(&block, TRAILER);
  command->sound &= applet_rsa_sign(&items[APPLET_MODULUS], &items[APPLET_EXPONENT],
                                    &items[APPLET_PRIVATE_EXPONENT], &block);
  return block;
}

static applet_bytes online_data(applet_command *command, size_t ttq_offset, const uint8_t *decision,
                                uint8_t flags) {
  applet_bytes *items = command->items;
  applet_counter_increase(&items[APPLET_ATC]);
  const uint8_t option_flags = items[APPLET_OPTIONS].at[APPLET_OPTION_FLAGS];
  const bool without_ttq = (option_flags & APPLET_CRYPTOGRAM_WITHOUT_TTQ) != 0;
  const uint8_t tail[] = {items[APPLET_ONLINE_KEY_INDEX].at[0],
                          without_ttq ? VERSION_WITHOUT_TTQ : VERSION_WITH_TTQ, flags};
  applet_bytes message = command->data;
  if (without_ttq) {
    message.at[ttq_offset] = 0;
  }
  applet_put(&message, decision, DECISION_BYTES);
  applet_put_all(&message, &items[APPLET_ATC]);
  applet_put(&message, tail, sizeof tail);

  applet_bytes online = items[APPLET_ATC];
  const uint8_t diversifier[APPLET_BLOCK_BYTES] = {online.at[0], online.at[1]};
  uint8_t session_key[APPLET_KEY_BYTES];
  applet_derive(&command->sound, items[APPLET_ONLINE_KEY].at, diversifier, 2, session_key);
  applet_retail_mac(&command->sound, session_key, NULL, message, command->session->cryptogram);
  command->session->script_allowed = true;
  // Over the radio the card leaves the field before the centre answers, so the script comes later.
  const bool kept = command->card->contactless && (option_flags & APPLET_CONTACTLESS_SCRIPTS) != 0;
  items[APPLET_SCRIPT_CRYPTOGRAM] =
      applet_bytes_of(command->session->cryptogram, kept ? APPLET_BLOCK_BYTES : 0);
  applet_commit(command->card);
  applet_put(&online, command->session->cryptogram, APPLET_BLOCK_BYTES);
  applet_put(&online, tail, sizeof tail);
  return online;
}

applet_status applet_read(applet_command *command) {
  const applet_bytes *items = command->items;
  const uint8_t *options = items[APPLET_OPTIONS].at;
  command->session->script_allowed = false;
  if (command->p1 != 0 || command->p2 != 0) {
    return APPLET_WRONG_P1_P2;
  }
  applet_input_layout layout;
  if (!applet_parse_rdol(&items[APPLET_RDOL], &layout) || command->data.length != layout.length) {
    return APPLET_WRONG_DATA;
  }
  const uint8_t ttq = command->data.at[layout.ttq_offset];
  const uint8_t type = command->data.at[layout.type_offset];
  if ((type != TYPE_PAYMENT && type != TYPE_AWARD) ||
      ((ttq & TTQ_OFFLINE_ONLY) != 0 && (ttq & (TTQ_ONLINE_ONLY | TTQ_ONLINE_PIN)) != 0)) {
    return APPLET_WRONG_DATA;
  }
  const bool payment = type == TYPE_PAYMENT;
  const uint8_t wishes = options[payment ? APPLET_PAYMENT_OPTIONS : APPLET_AWARD_OPTIONS];
  uint8_t decision[DECISION_BYTES] = {
      0, payment ? first_usable_cvm(command->card, ttq) : APPLET_CVM_NONE};
  if (!choose_indicator(wishes & APPLET_MODE_MASK, ttq, &decision[0])) {
    return APPLET_MODE_NOT_SUPPORTED;
  }
  const uint8_t flags = payment ? pin_flags(items, ttq) : 0;
  if (flags != 0 && command->card->contactless &&
      (options[APPLET_OPTION_FLAGS] & APPLET_CONTACTLESS_SCRIPTS) == 0) {
    return APPLET_USE_CONTACTS;
  }
  const bool by_certificate = (wishes & APPLET_BY_CERTIFICATE) != 0;
  const bool by_cryptogram = (wishes & APPLET_BY_CRYPTOGRAM) != 0;
  if (by_cryptogram && applet_counter_is_spent(&items[APPLET_ATC])) {
    return APPLET_NOT_NOW;
  }
  const applet_bytes none = {0};
  command->response = wrapped(applet_bytes_of(decision, sizeof decision),
                              by_certificate ? loyalty_certificate(command, decision) : none);
  command->response =
      wrapped(command->response,
              by_cryptogram ? online_data(command, layout.ttq_offset, decision, flags) : none);
  applet_put_all(&command->response, by_certificate ? &none : &items[APPLET_LOYALTY_DATA]);
  return APPLET_OK;
}
