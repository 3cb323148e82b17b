// Gives the chosen channels of a synchronous card as the levels of its pins.
#include "memosim/waves/read/sampler.h"

typedef struct pin_player {
  scan pass;  // comes first
  capture_facts *facts;
  capture_pin_taker *take;
  void *self;
  uint64_t high_if_absent;
  bool begun;
  ms_pins pins;
  uint64_t unknown;
} pin_player;

// An x hides nothing before a simulation has set its contacts, or while the card is off.
static void give_pins(scan *pass, uint64_t time_ps, uint64_t levels, uint64_t unknown) {
  pin_player *p = (pin_player *)pass;
  levels |= p->high_if_absent;
  const ms_pins pins = {time_ps,
                        .vcc = levels >> CAPTURE_VCC & 1,
                        .rst = levels >> CAPTURE_RST & 1,
                        .clk = levels >> CAPTURE_CLK & 1,
                        .io = levels >> CAPTURE_IO & 1,
                        .c4 = levels >> CAPTURE_C4 & 1,
                        .c8 = levels >> CAPTURE_C8 & 1};
  if (unknown != 0 && (!p->begun || pins.vcc)) {
    pass->done = p->begun;
    p->unknown = p->begun ? unknown : 0;
    p->pins.time_ps = time_ps;
    return;
  }
  p->facts->cycles += p->begun && pins.clk && !p->pins.clk;
  p->begun = true;
  p->pins = pins;
  p->take(p->self, &pins, p->facts->cycles + 1);
}

bool sampler_run_pins(source *from, const wiring *wires, capture_facts *facts,
                      capture_pin_taker *take, void *self) {
  pin_player p = {.pass = {.count = CAPTURE_C8 + 1,
                           .watched = UINT64_MAX,
                           .pulled_up = 1U << CAPTURE_IO | 1U << CAPTURE_CLK,
                           .on_levels = give_pins},
                  .facts = facts,
                  .take = take,
                  .self = self};
  for (capture_role role = 0; role < p.pass.count; role++) {
    p.pass.channels[role] = wires->channels[role];
    p.high_if_absent |= (uint64_t)(wires->channels[role] == NO_CHANNEL &&
                                   (role == CAPTURE_VCC || role == CAPTURE_C4))
                        << role;
  }
  facts->cycles = 0;
  if (!from->format->scan(from, &p.pass)) {
    return false;
  }
  if (p.unknown != 0) {
    return sampler_fail_unknown(from, p.unknown, p.pins.time_ps);
  }
  facts->duration_ps = p.pins.time_ps = p.pass.end_ps;
  if (p.begun) {
    take(self, &p.pins, facts->cycles + 1);
  }
  return true;
}
