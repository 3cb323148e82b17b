// Commands to an applet in any state. The input is a byte that picks the card, then steps: a byte
// that says how to deliver, a length, and that many bytes. Whatever comes, the memory must stay one
// that an image could hold, and must change only through a commit.
#include <stdlib.h>

#include "memosim/model/applet/link.h"
#include "memosim/tests/model/applet/rig.h"

enum { AS_APDU, THROUGH_CHANNEL, AS_DGI, AS_CHARACTERS, AS_T1_BLOCK, DELIVERIES };
enum { CARDS = 4, CONTACTLESS = 0x80, LAST_OR_DAMAGED = 0x80 };

static void require(bool held) {
  if (!held) {
    abort();
  }
}

typedef struct bench {
  rig rig;
  loyalty_personaliser personaliser;
  applet_link link;
} bench;

// Loaded; initialised, with a channel open; personalised without RSA; and with it.
static const bench *prepared(size_t index) {
  static bench benches[CARDS];
  bench *b = &benches[index];
  rig *f = &b->rig;
  if (f->host.self == NULL) {
    rig_start(f, index == 0 ? APPLET_LOADED : APPLET_INITIALIZED);
    require(index < 2 ||
            rig_personalise(f, index == 2 ? "21 22 02 01 02 1E 1F" : "", "1234") == LOYALTY_OK);
    b->personaliser = loyalty_begin(&f->host, f->issuer.channel_key, LOYALTY_ENCRYPTED);
    applet_link_start(&b->link);
  }
  return b;
}

static void check_step(const applet *card, const applet_memory *before) {
  const applet_memory *now = &card->memory;
  if (rig_same_memory(now, before)) {
    return;
  }
  applet_item item = APPLET_AID;
  require(card->commit_count > 0 && rig_same_memory(now, &card->commits[card->commit_count - 1]));
  require(applet_memory_fault(now, &item) == NULL && now->state >= before->state);
  for (size_t i = 0; i < APPLET_ITEM_COUNT; i++) {
    const size_t length = now->items[i].length;
    require(length == 0 ||
            (length >= APPLET_ITEMS[i].min_bytes && length <= APPLET_ITEMS[i].max_bytes));
  }
  require(memcmp(now->items[APPLET_ATC].at, before->items[APPLET_ATC].at, 2) >= 0);
}

static void feed(bench *b, const applet_bytes *bytes, bool damaged) {
  applet *card = &b->rig.card;
  for (size_t i = 0; i < bytes->length; i++) {
    const applet_memory before = card->memory;
    applet_link_receive(&b->link, card, bytes->at[i], damaged && b->link.state == APPLET_T1);
    check_step(card, &before);
  }
  if (applet_link_is_in_block(&b->link)) {
    applet_link_time_out(&b->link);
  }
}

static void deliver(bench *b, uint8_t how, applet_bytes bytes) {
  rig *f = &b->rig;
  const applet_memory before = f->card.memory;
  const loyalty_data data = loyalty_copy(bytes.at, bytes.length);
  const bool flag = (how & LAST_OR_DAMAGED) != 0;
  f->host.error = LOYALTY_OK;
  switch ((how & 0x0F) % DELIVERIES) {
    case AS_APDU:
      require(applet_exchange(&f->card, &bytes, false).length <= 256 + 2);
      break;
    case THROUGH_CHANNEL:
      loyalty_send_secured(&f->host, &b->personaliser.channel, loyalty_copy(bytes.at, 4),
                           loyalty_slice(data, 4, data.length - 4));
      break;
    case AS_DGI:
      loyalty_store(&f->host, &b->personaliser, (uint16_t)(bytes.at[0] << 8 | bytes.at[1]),
                    loyalty_slice(data, 2, data.length - 2), flag);
      break;
    case AS_T1_BLOCK:
      bytes.at[APPLET_T1_LEN] = (uint8_t)(bytes.length - 3);
      applet_put_byte(&bytes, applet_check_byte(&bytes));
      feed(b, &bytes, flag);
      return;
    default:
      feed(b, &bytes, flag);
      return;
  }
  check_step(&f->card, &before);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static bench b;
  if (size == 0) {
    return 0;
  }
  b = *prepared(data[0] % CARDS);
  b.rig.host.self = &b.rig;
  b.rig.card.contactless = (data[0] & CONTACTLESS) != 0;
  for (size_t at = 1; at + 2 <= size && at + 2 + data[at + 1] <= size; at += 2U + data[at + 1]) {
    deliver(&b, data[at], applet_bytes_of(&data[at + 2], data[at + 1]));
  }
  return 0;
}
