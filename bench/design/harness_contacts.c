#include "memosim/bench/design/harness_contacts.h"

#include <ctype.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

const char *const CONTACT_ROLE_NAMES[ROLE_COUNT] = {
    "none", "vcc", "ground", "rst", "clk", "pad", "in", "out", "enable", "unused", "variant"};

// The patterns see a name in lower case, with an underscore before and after each of its words.
#define WORD(stems) "_(i|o|p|pad|sc)?(" stems ")(i|o|in|out|pad|pin)?_"
#define NEGATED(stems) "_n(" stems ")_|_(" stems ")(n|b|ni|no)_"
#define NEGATION "_(n|b|l|ni|no|bar|neg|inv)_"
#define DATA "io[01]?|sio|dio|sda|c7|data?|d|line|serial|rxd?|txd?|sin|sout|si|so"
#define ENABLE "(io)?(oe|en|enable|dir|drive|drv|pull|pulldown|pd|od|low)"
#define RESET "rst|reset|res|c2"
#define TEST "test|testmode|scan|tm|se|te|bist|dft|atpg|jtag|tck|tms|tdi|trst"

static const struct {
  const char *directions;
  const char *pattern;
  contact contact;
} NAMES[] = {
    {"input", "^_variant_i_$", {ROLE_VARIANT, false}},
    {"input inout", NEGATED(TEST), {ROLE_UNUSED, true}},
    {"input inout", "_(" TEST "|vpp|spu|swp|c4|c6|c8|(aux|rfu|nc)[0-9]*)_", {ROLE_UNUSED, false}},
    {"input inout", WORD("[adv]?(gnd|vss)[a-z0-9]*|ground|vnb|c5"), {ROLE_GROUND, false}},
    {"input", NEGATED("por|bor"), {ROLE_VCC, false}},
    {"input",
     WORD("por|bor|brownout|(vcc|vdd|power|pwr|supply)_?(fail|bad|low|lost|off|down)"),
     {ROLE_VCC, true}},
    {"input inout",
     WORD("[adv]?(vcc|vdd|pwr|power|supply)[a-z0-9]*|vpb|pgood|pok|c1"),
     {ROLE_VCC, false}},
    // The contact resets the card when low, so RST and rst_n are the same.
    {"input inout", "_(" RESET ")_(h|p|hi|high|pos|ah|active_high)_", {ROLE_RST, true}},
    {"input inout", WORD("[an]?(" RESET ")[nbl]?"), {ROLE_RST, false}},
    {"input inout", NEGATED("clk"), {ROLE_CLK, true}},
    {"input inout", WORD("s?clk|clock|ck|c3"), {ROLE_CLK, false}},
    {"inout", WORD(DATA "|i_o|pad"), {ROLE_PAD, false}},
    {"input", WORD(DATA "|pad"), {ROLE_IN, false}},
    {"output", NEGATED(ENABLE) "|_(" DATA ")_(t|tri|z|hiz|release)_", {ROLE_ENABLE, true}},
    {"output",
     "^(_[io])?(_(" DATA "|pad|out|card|sc|iso))*(_" ENABLE ")+(_[a-z]{1,3})*_$",
     {ROLE_ENABLE, false}},
    {"output", WORD(DATA "|pad"), {ROLE_OUT, false}},
};

static bool matches(const char *pattern, const char *words) {
  regex_t compiled;
  if (regcomp(&compiled, pattern, REG_EXTENDED | REG_NOSUB) != 0) {
    abort();
  }
  const bool found = regexec(&compiled, words, 0, NULL, 0) == 0;
  regfree(&compiled);
  return found;
}

// "cardRstN" gives "_card_rst_n_".
static char *words_of(const char *name) {
  char *words = allocated(calloc(2 * strlen(name) + 3, 1));
  char *end = words;
  *end++ = '_';
  for (const char *at = name; *at != '\0'; at++) {
    if (at != name && isupper((unsigned char)*at) && islower((unsigned char)at[-1])) {
      *end++ = '_';
    }
    *end++ = (char)tolower((unsigned char)*at);
  }
  *end = '_';
  return words;
}

contact contact_of(const rtl_port *port) {
  char *words = words_of(port->name);
  contact found = {ROLE_NONE, false};
  for (size_t i = 0; found.role == ROLE_NONE && i < sizeof NAMES / sizeof *NAMES; i++) {
    if (strstr(NAMES[i].directions, port->direction) != NULL && matches(NAMES[i].pattern, words)) {
      found = NAMES[i].contact;
    }
  }
  const bool has_polarity =
      found.role != ROLE_RST && found.role != ROLE_PAD && found.role != ROLE_GROUND;
  found.inverted ^= has_polarity && matches(NEGATION, words);
  free(words);
  const bool fits = port->width_bits == 1 ||
                    (port->width_bits != 0 && found.role >= ROLE_UNUSED && port->width_bits <= 32);
  return fits ? found : (contact){ROLE_NONE, false};
}
