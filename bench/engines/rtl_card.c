#include "memosim/bench/engines/rtl_card.h"

static bool in_reset(const rtl_inputs *in) {
  return !in->vcc_ok || !in->rst_n;
}

static void notice_stop(rtl_card *card) {
  if (card->ops->stopped != NULL) {
    card->stop = card->ops->stopped(card->core);
  }
}

static void settle(rtl_card *card) {
  card->ops->set(card->core, &card->in, &card->out);
  notice_stop(card);
}

static void set_contacts(void *self, const ms_contacts *contacts) {
  rtl_card *card = self;
  rtl_inputs *in = &card->in;
  const bool vcc_ok = contacts->vcc_mv != 0;
  if (card->ops->set_clock != NULL && contacts->clock_hz != card->clock_hz) {
    card->clock_hz = contacts->clock_hz;
    card->ops->set_clock(card->core, card->clock_hz);
  }
  if (vcc_ok == in->vcc_ok && contacts->rst == in->rst_n && contacts->io == in->io) {
    return;
  }
  in->vcc_ok = vcc_ok;
  in->rst_n = contacts->rst;
  in->io = contacts->io;
  if (in_reset(in)) {
    memo_eeprom_cut(&card->eeprom);
    in->ee_busy = false;
  }
  settle(card);
  if (card->recorder != NULL && in_reset(in)) {
    stimulus_add(card->recorder, (stimulus_row){0, *in, card->out});
  }
}

static const char *port_violation(const rtl_card *card) {
  const rtl_outputs *out = &card->out;
  if (out->ee_req && in_reset(&card->in)) {
    return "ee_req_o is high during reset";
  }
  if (card->eeprom.busy) {
    return out->ee_req ? "ee_req_o is high while the EEPROM is busy"
                       : "ee_read_o is high while the EEPROM is busy";
  }
  return out->ee_req && out->ee_read ? "ee_req_o and ee_read_o are both high" : NULL;
}

// Runs cycles over which the EEPROM's outputs hold, then plays the EEPROM's part in the last edge.
static uint64_t run_stretch(rtl_card *card, uint64_t max_cycles) {
  memo_eeprom *eeprom = &card->eeprom;
  const rtl_outputs asked = card->out;
  if (asked.ee_req || asked.ee_read) {
    card->port_violation = port_violation(card);
    if (card->port_violation != NULL) {
      return 0;
    }
    max_cycles = 1;
  } else if (eeprom->busy && eeprom->end_cycle - card->cycle < max_cycles) {
    max_cycles = eeprom->end_cycle - card->cycle + 1;
  }
  const uint64_t cycles = card->ops->run(card->core, max_cycles, &card->out);
  notice_stop(card);
  if (card->recorder != NULL) {
    stimulus_add(card->recorder, (stimulus_row){cycles, card->in, asked});
  }
  card->cycle += cycles;
  if (card->stop != NULL) {
    return cycles;
  }
  if (asked.ee_read) {
    card->in.ee_rdata = eeprom->words[asked.ee_addr];
    card->read_digest = rtl_digest_read(card->read_digest, card->cycle - 1, asked.ee_addr);
  } else if (asked.ee_req) {
    const memo_eeprom_op op = {asked.ee_program, asked.ee_addr,
                               asked.ee_program ? asked.ee_wdata : 0};
    memo_eeprom_start(eeprom, op, card->cycle - 1);
  } else if (eeprom->busy && card->cycle > eeprom->end_cycle) {
    memo_eeprom_complete(eeprom);
  } else {
    return cycles;
  }
  card->in.ee_busy = eeprom->busy;
  settle(card);
  return cycles;
}

static uint64_t advance(void *self, uint64_t max_cycles) {
  rtl_card *card = self;
  const bool io_pull = card->out.io_pull;
  const uint64_t op_count = card->eeprom.op_count;
  uint64_t cycles = 0;
  while (cycles < max_cycles && card->out.io_pull == io_pull && card->eeprom.op_count == op_count &&
         card->port_violation == NULL && card->stop == NULL &&
         !(card->array_is_open && cycles != 0)) {
    cycles += run_stretch(card, max_cycles - cycles);
  }
  return cycles;
}

static bool io_drive(const void *self) {
  return !((const rtl_card *)self)->out.io_pull;
}

void rtl_card_init(rtl_card *card, const rtl_core_ops *ops, void *core, const memo_eeprom *eeprom) {
  *card = (rtl_card){.ops = ops, .core = core, .eeprom = *eeprom, .cycle = 1};
  settle(card);
}

void rtl_card_idle(void *self, uint64_t periods) {
  rtl_card *card = self;
  if (card->ops->idle != NULL && card->stop == NULL) {
    card->ops->idle(card->core, periods, &card->out);
    notice_stop(card);
  }
}

ms_card rtl_card_as_card(rtl_card *card) {
  static const ms_card_ops ops = {set_contacts, advance, io_drive};
  return (ms_card){&ops, card};
}
