#include "memosim/bench/memo/stimulus/sweep_writer.h"

#include <inttypes.h>

void sweep_set_word(sweep *s, unsigned address, uint32_t value) {
  fprintf(s->out, "eeprom word %02X %08" PRIX32 "\n", address, value);
  s->is_rapid = false;
}

void sweep_reset(sweep *s, bool cold) {
  fputs(cold ? "power on\n" : "reset\n", s->out);
  s->is_rapid = false;
}

void sweep_write(sweep *s, apdu command) {
  char line[APDU_LINE_SIZE];
  apdu_write(line, command, s->by_datasheet);
  fprintf(s->out, "%s\n", line);
}

void sweep_read(sweep *s, unsigned address) {
  sweep_write(s, (apdu){0x80, DATASHEET_READ, 0, (uint8_t)address, DATASHEET_WORD_BYTES, 0});
}

void sweep_send(sweep *s, unsigned ins, unsigned p2, unsigned p3, uint32_t data) {
  const uint8_t cla = ins == DATASHEET_VERIFY ? 0x00 : 0x80;
  sweep_write(s, (apdu){cla, (uint8_t)ins, 0, (uint8_t)p2, (uint8_t)p3, data});
  if (s->reads_back && (ins == DATASHEET_UPDATE || ins == DATASHEET_VERIFY) &&
      p2 < DATASHEET_WORDS) {
    sweep_read(s, p2);
    if (datasheet_purse_at(p2) >= 0) {
      sweep_read(s, p2 - p2 % PURSE_WORDS + PURSE_CTC);
    }
  }
}

void sweep_send_header(sweep *s, unsigned ins, unsigned p2, unsigned p3) {
  const int code = datasheet_code_at(ins == DATASHEET_VERIFY ? p2 - 1 : p2);
  sweep_send(s, ins, p2, p3, code >= 0 ? s->codes[code] : rng_word(&s->rng));
}

void sweep_update(sweep *s, unsigned address, uint32_t value) {
  sweep_send(s, DATASHEET_UPDATE, address, DATASHEET_WORD_BYTES, value);
}

void sweep_verify(sweep *s, unsigned code, uint32_t value) {
  sweep_send(s, DATASHEET_VERIFY, DATASHEET_CODE_WORDS[code] + 1U, DATASHEET_WORD_BYTES, value);
}

void sweep_present(sweep *s, unsigned code) {
  sweep_verify(s, code, s->codes[code]);
}

void sweep_emulate(sweep *s) {
  sweep_send(s, DATASHEET_VERIFY, DATASHEET_EMULATE_P2, DATASHEET_WORD_BYTES, rng_word(&s->rng));
}

void sweep_start_rapid(sweep *s) {
  sweep_reset(s, true);
  sweep_present(s, 0);
  sweep_send(s, DATASHEET_RAPID, DATASHEET_RAPID_P2, DATASHEET_WORD_BYTES, 0);
  s->is_rapid = true;
}

void sweep_start_emulation(sweep *s) {
  sweep_start_rapid(s);
  sweep_emulate(s);
  sweep_present(s, 1);
  sweep_present(s, 2);
}

void sweep_audit(sweep *s) {
  for (unsigned i = 0; s->reads_back && i < (s->is_rapid ? DATASHEET_WORDS : 4U); i++) {
    sweep_read(s, s->is_rapid ? i : rng_below(&s->rng, DATASHEET_WORDS));
  }
}
