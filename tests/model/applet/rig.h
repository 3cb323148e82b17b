// A loyalty applet with its hosts in front of it, and no line between them.
#ifndef MEMOSIM_TESTS_MODEL_APPLET_RIG_H
#define MEMOSIM_TESTS_MODEL_APPLET_RIG_H

#include "memosim/drivers/loyalty/personaliser.h"
#include "memosim/drivers/loyalty/terminal.h"
#include "memosim/model/applet/applet.h"
#include "memosim/tests/support/check.h"

#define RIG_NUMBER "12345678901"
#define RIG_IDENTITY "01 31 32 33 34 35 36 37 38 39 30 31 3D"
#define RIG_RDOL "C7 01 9C 01 9F 37 04"

typedef struct rig {
  applet card;
  loyalty_host host;
  loyalty_issuer issuer;
  loyalty_centre centre;
  loyalty_terminal terminal;
  uint8_t random_bytes;
  // Unless NULL, these may change a command before the card gets it, and a response's data after.
  void (*alter_command)(loyalty_data *command);
  void (*alter_response)(uint8_t ins, loyalty_data *data);
} rig;

loyalty_data rig_hex(const char *hex);

// A card in that state. A personalised one has the PIN 1234 and the default options.
void rig_start(rig *f, applet_state state);
// Takes an initialised card on. Empty options are the defaults, and an empty PIN is none.
loyalty_error rig_personalise(rig *f, const char *options, const char *pin);
loyalty_receipt rig_transact(rig *f, bool payment, const char *pin);

// Sends the APDU as T=1 would, and checks the response.
#define ANSWERS(f, apdu, response) rig_check(f, apdu, response, __FILE__, __LINE__)
bool rig_check(rig *f, const char *apdu, const char *response, const char *file, int line);
applet_bytes rig_send(rig *f, const char *apdu);

bool rig_same_memory(const applet_memory *a, const applet_memory *b);

#endif
