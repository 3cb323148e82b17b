#include "memosim/bench/memo/pcsc/reader.h"

#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

// The numbers of the PC/SC API, so that the build needs none of its headers.
enum { SCOPE_SYSTEM = 2, SHARE_EXCLUSIVE = 1, PROTOCOL_T0_OR_T1 = 3, RESET = 1, UNPOWER = 2 };
enum { REMOVAL_NOTICE_US = 1000000 };  // pcscd looks for the card every 0.4 s

typedef unsigned long dword;
typedef struct io_request {
  dword protocol, size;
} io_request;

static struct {
  long (*establish)(dword scope, const void *, const void *, long *context);
  long (*release)(long context);
  long (*list)(long context, const char *groups, char *names, dword *size);
  long (*connect)(long context, const char *name, dword share, dword wanted, long *card,
                  dword *got);
  long (*reconnect)(long card, dword share, dword wanted, dword action, dword *got);
  long (*disconnect)(long card, dword action);
  long (*status)(long card, char *, dword *, dword *, dword *, uint8_t *atr, dword *length);
  long (*transmit)(long card, const io_request *, const uint8_t *command, dword length,
                   io_request *, uint8_t *response, dword *response_length);
  const char *(*describe)(long code);
} api;

static bool load_library(error_text *error) {
  static const char *const NAMES[] = {
      "SCardEstablishContext", "SCardReleaseContext", "SCardListReaders",
      "SCardConnect",          "SCardReconnect",      "SCardDisconnect",
      "SCardStatus",           "SCardTransmit",       "pcsc_stringify_error"};
  void *functions[sizeof NAMES / sizeof *NAMES];
  _Static_assert(sizeof functions == sizeof api, "a name for each function");
  void *library = dlopen("libpcsclite.so.1", RTLD_NOW);
  for (size_t i = 0; i < sizeof NAMES / sizeof *NAMES; i++) {
    if (library == NULL || (functions[i] = dlsym(library, NAMES[i])) == NULL) {
      return error_set(error, "--pcsc needs the package libpcsclite1: %s", dlerror());
    }
  }
  memcpy(&api, functions, sizeof api);
  return true;
}

static bool choose_reader(pcsc_card *card, const char *name, error_text *error) {
  char names[4096] = "";
  char all[800] = "";
  unsigned matches = 0;
  const bool listed = api.list(card->context, NULL, names, &(dword){sizeof names - 2}) == 0;
  for (const char *each = names; listed && *each != '\0'; each += strlen(each) + 1) {
    string_append(all, sizeof all, "%s'%s'", each != names ? ", " : "", each);
    if (strcasestr(each, name) != NULL) {
      snprintf(card->reader, sizeof card->reader, "%.127s", each);
      matches++;
    }
  }
  return matches == 1 ||
         error_set(error, "--pcsc '%.80s' fits %s; pcscd has %s", name,
                   matches == 0 ? "no reader" : "several readers", *all != '\0' ? all : "none");
}

bool pcsc_open(pcsc_card *card, const char *name, error_text *error) {
  *card = (pcsc_card){0};
  if (!load_library(error)) {
    return false;
  }
  const long code = api.establish(SCOPE_SYSTEM, NULL, NULL, &card->context);
  card->has_context = code == 0;
  return card->has_context ? choose_reader(card, name, error)
                           : error_set(error, "cannot reach pcscd: %s", api.describe(code));
}

static void power_off(pcsc_card *card) {
  if (card->is_powered) {
    api.disconnect(card->handle, UNPOWER);
  }
  card->is_powered = false;
}

void pcsc_close(pcsc_card *card) {
  power_off(card);
  if (card->has_context) {
    api.release(card->context);
  }
  card->has_context = false;
}

static long read_atr(const pcsc_card *card, player_response *atr) {
  char name[256];
  dword unused[2];
  dword length = sizeof atr->bytes;
  const long code = api.status(card->handle, name, &(dword){sizeof name}, &unused[0], &unused[1],
                               atr->bytes, &length);
  atr->length = code == 0 ? length : 0;
  return code;
}

// Another program may have left the card on, so a new connection resets it too. A reconnection
// forgives a removal, so that is looked for first: the card may be another by now.
static long reset(pcsc_card *card, dword action, player_response *atr) {
  long code = card->is_powered ? read_atr(card, atr)
                               : api.connect(card->context, card->reader, SHARE_EXCLUSIVE,
                                             PROTOCOL_T0_OR_T1, &card->handle, &card->protocol);
  card->is_powered |= code == 0;
  if (code == 0) {
    code = api.reconnect(card->handle, SHARE_EXCLUSIVE, PROTOCOL_T0_OR_T1, action, &card->protocol);
  }
  return code != 0 ? code : read_atr(card, atr);
}

static long transmit(pcsc_card *card, const uint8_t *apdu, size_t length,
                     player_response *response) {
  dword size = sizeof response->bytes;
  if (card->is_powered &&
      api.transmit(card->handle, &(io_request){card->protocol, sizeof(io_request)}, apdu, length,
                   NULL, response->bytes, &size) == 0 &&
      size >= 2) {
    response->length = size;
    return 0;
  }
  const gemcore_status status = card->is_powered ? GEMCORE_MUTE : GEMCORE_POWERED_DOWN;
  *response = (player_response){status, true, 1, {(uint8_t)status}};
  if (!card->is_powered) {
    return 0;
  }
  usleep(REMOVAL_NOTICE_US);
  return reset(card, UNPOWER, &(player_response){0});
}

bool pcsc_request(pcsc_card *card, player_request request, const uint8_t *apdu, size_t length,
                  player_response *response) {
  *response = (player_response){0};
  long code = 0;
  if (card->is_lost || request == PLAYER_POWER_OFF) {
    power_off(card);
  } else if (request == PLAYER_APDU) {
    code = transmit(card, apdu, length, response);
  } else {
    code = reset(card, request == PLAYER_RESET && card->is_powered ? RESET : UNPOWER, response);
  }
  if (code != 0) {
    card->is_lost = true;
    error_set(&card->loss, "cannot reach the card in '%s': %s", card->reader, api.describe(code));
  }
  return !card->is_lost;
}
