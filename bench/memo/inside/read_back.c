#include "memosim/bench/memo/inside/read_back.h"

#include <string.h>

#include "memosim/bench/memo/inside/issuer.h"
#include "memosim/bench/memo/scoreboard/scoreboard.h"

static uint64_t words_in_question(const scoreboard *v, const uint32_t *image) {
  uint64_t wanted = 0;
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    const int purse = datasheet_purse_at(address);
    const bool is_known = v->known_bits[address] != 0;
    if (is_known ? v->words[address] != image[address] : purse >= 0 && v->purses[purse].known) {
      wanted |= 1ULL << address;
    }
  }
  return wanted;
}

void read_back_session(session *s) {
  memo_dut *dut = memo_of(&s->card);
  scoreboard *v = s->scoreboard;
  finding found;
  // A generated script, which has a listener, makes its own Reads.
  if (dut->sight != EEPROM_UNSEEN || v == NULL || v->listener != NULL ||
      s->kernel.card.self != &v->tracker || dut->unseen.image_is_due || session_failed(s, &found)) {
    return;
  }
  const uint64_t wanted = words_in_question(v, memo_dut_eeprom(dut)->words);
  uint32_t words[DATASHEET_WORDS];
  memcpy(words, v->words, sizeof words);
  session_findings findings = {0};
  v->findings = &findings;
  v->tracker.inner = memo_dut_card(dut);
  issuer terminal;
  issuer_begin(&terminal, &dut->pair.rtl, s->kernel.card, &dut->unseen.contacts);
  if (wanted != 0 && issuer_power(&terminal)) {
    issuer_look(&terminal, wanted, words, words);
  }
  issuer_power_off(&terminal);
  v->findings = &s->findings;
  if (finding_exists(&findings.first)) {
    finding_set(&found, FINDING_OTHER, findings.first.source, findings.first.check, 0,
                "when the bench reads the card back after the run, %.800s", findings.first.detail);
    session_findings_add(&s->findings, &found);
  }
}
