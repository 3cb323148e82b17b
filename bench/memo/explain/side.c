#include "memosim/bench/memo/explain/side.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/datasheet.h"
#include "memosim/model/memo/map.h"

enum {
  QUIET_CYCLES = 2000,           // without a character or an operation, and the command is over
  PATIENCE_CYCLES = 9700 * 372,  // a little more than ISO 7816-3 gives a card to answer
  MOST_CYCLES = 2 * PATIENCE_CYCLES,  // after the failure
  MOST_FURTHER_STEPS = 256,           // a command can be a script line for each edge
  MOST_ITEMS = 4096,                  // characters, and writes
};

static const memo_eeprom *eeprom_of(const side_player *p) {
  return memo_dut_eeprom(memo_of(&p->rerun.session.card));
}

static side_ending ending_of(const tracker *pins) {
  if (pins->phase == TRACKER_CLA && !pins->character.refused) {
    return SIDE_DONE;
  }
  return pins->phase <= TRACKER_DATA_IN ? SIDE_WAITS : SIDE_SILENT;
}

static void end_writes(side_player *p) {
  if (p->stage == STAGE_COMMAND || p->stage == STAGE_RESTORE) {
    memcpy(p->side->words, eeprom_of(p)->words, sizeof p->side->words);
    p->stage = STAGE_AFTER;
  }
}

static void begin_command(side_player *p, const tracker *pins, bool is_reset) {
  side_context *context = &p->context;
  if (is_reset) {
    *context = (side_context){.warm = !p->lost_vcc,
                              .mode = memo_mode_of(eeprom_of(p)->words[MEMO_MODE_ADDRESS]),
                              .presented_before_reset = context->presented};
    p->answered = p->lost_vcc = false;
  }
  context->is_reset = is_reset;
  context->rapid = pins->rapid;
  if (p->stage == STAGE_BEFORE && pins->cycle >= p->place.command_cycle) {
    p->side->context = *context;
    memcpy(p->side->context.words, eeprom_of(p)->words, sizeof context->words);
    p->stage = STAGE_COMMAND;
  } else if (p->stage == STAGE_COMMAND && pins->cycle > p->place.cycle && !is_reset &&
             p->side->context.is_reset && !p->answered) {
    p->stage = STAGE_RESTORE;
  } else if (pins->cycle > p->place.cycle) {
    end_writes(p);
  }
}

static void follow_status(side_context *context, const tracker *pins) {
  const int code = datasheet_code_at(pins->p2 - 1U);
  if (pins->ins != DATASHEET_VERIFY || !pins->acknowledged) {
    return;
  }
  if (code >= 0) {
    context->presented &= (uint8_t) ~(1U << code);
    context->presented |= (uint8_t)((pins->status == DATASHEET_OK) << code);
  } else if (pins->status == DATASHEET_OK) {
    context->mode = MEMO_MODE_EMULATED;
  }
}

static void add_character(side_player *p, const tracker *pins, bool cut) {
  side *s = p->side;
  const uint32_t length = (uint32_t)(pins->cycle - pins->character.start_cycle);
  p->active_cycle = pins->cycle > p->active_cycle ? pins->cycle : p->active_cycle;
  if (p->stage == STAGE_COMMAND && s->character_count < MOST_ITEMS) {
    s->characters = array_grow(s->characters, s->character_count, sizeof *s->characters);
    s->characters[s->character_count++] =
        (side_character){pins->character, pins->phase, pins->place, length, .cut = cut};
    s->end_cycle = p->active_cycle;
  }
}

static void add_operation(side_player *p, const tracker_operation *op) {
  side *s = p->side;
  p->active_cycle = op->end_cycle;
  if (p->stage == STAGE_BEFORE || p->stage == STAGE_AFTER || s->write_count == MOST_ITEMS) {
    return;
  }
  side_write *write = s->write_count != 0 ? &s->writes[s->write_count - 1] : NULL;
  if (write == NULL || !op->program || write->programs || write->address != op->address) {
    s->writes = array_grow(s->writes, s->write_count, sizeof *s->writes);
    write = &s->writes[s->write_count++];
    *write = (side_write){!op->program, .address = op->address, .start_cycle = op->start_cycle};
  }
  write->programs = op->program;
  write->data = op->data;
  write->program_cycle = op->start_cycle;
  s->end_cycle = write->end_cycle = op->end_cycle;
}

static void on_power_lost(side_player *p, const tracker *pins) {
  side *s = p->side;
  side_write *write = s->write_count != 0 ? &s->writes[s->write_count - 1] : NULL;
  if (write != NULL && p->stage != STAGE_AFTER && write->end_cycle >= pins->cycle) {
    write->cut = true;
    s->end_cycle = write->end_cycle = pins->cycle;
  }
  p->active_cycle = p->active_cycle < pins->cycle ? p->active_cycle : pins->cycle;
  if (pins->in_character) {
    add_character(p, pins, true);
  }
  // A reader gives up on a silent card by turning it off.
  if (p->stage == STAGE_COMMAND && s->ending != SIDE_DONE &&
      (s->ending != SIDE_SILENT || pins->cycle - p->active_cycle < PATIENCE_CYCLES / 2)) {
    s->ending = SIDE_CUT;
  }
  if (pins->cycle >= p->place.cycle) {
    end_writes(p);
  }
}

static void on_pin_event(void *context, const tracker *pins, tracker_event event) {
  side_player *p = context;
  if (rerun_begins_command(pins, event)) {
    begin_command(p, pins, event == TRACKER_WOKE);
  }
  if (event == TRACKER_STARTED && pins->phase == TRACKER_PROCEDURE) {
    p->answered = true;
    if (p->stage == STAGE_RESTORE) {
      end_writes(p);
    }
  } else if (event == TRACKER_CHARACTER) {
    add_character(p, pins, false);
    if (pins->phase == TRACKER_SW2 && pins->character.from_card) {
      follow_status(&p->context, pins);
    }
  } else if (event == TRACKER_OPERATION) {
    add_operation(p, &pins->operation);
  } else if (event == TRACKER_LOST_VCC || event == TRACKER_LOST_RST) {
    on_power_lost(p, pins);
  }
  if (p->stage == STAGE_COMMAND && (event == TRACKER_ADVANCED || event == TRACKER_WOKE)) {
    p->side->ending = ending_of(pins);
  } else if (p->stage == STAGE_COMMAND && event == TRACKER_STARTED) {
    p->side->ending = pins->character.from_card ? SIDE_SILENT : SIDE_WAITS;
  }
}

static void on_sample(void *self, const ms_sample *sample) {
  side_player *p = self;
  side *s = p->side;
  p->lost_vcc |= sample->reader.vcc_mv == 0;
  if (s->sample_count == 0 || sample->cycle > p->window.first_cycle) {
    s->samples = array_grow(s->samples, s->sample_count++, sizeof *s->samples);
  }
  s->samples[s->sample_count - 1] = *sample;
}

// A script's line may hold the contacts for minutes, so this halts the kernel when all is seen.
static uint64_t advance(void *self, uint64_t max_cycles) {
  side_player *p = self;
  const uint64_t cycle = p->rerun.pins.cycle;
  const side_window *window = &p->window;
  const uint64_t halt_cycle = p->place.cycle + MOST_CYCLES;
  const bool is_kept = cycle >= window->first_cycle && cycle <= window->last_cycle;
  const uint64_t limit =
      is_kept ? 1 : (cycle < window->first_cycle ? window->first_cycle : halt_cycle) - cycle;
  if (cycle >= halt_cycle) {
    return 0;
  }
  const uint64_t cycles =
      p->inner.ops->advance(p->inner.self, limit < max_cycles ? limit : max_cycles);
  if (is_kept && cycles != 0) {
    signal_log_take(&p->side->signals, cycle);
  }
  return cycles;
}

bool side_open(side_player *p, side *recorded, const explain_request *request,
               const dut_options *dut, const failure_place *place, side_window window,
               error_text *error) {
  static const ms_card_ops ops = {kernel_pass_on_contacts, advance, kernel_pass_on_io_drive};
  *p = (side_player){.side = recorded, .place = *place, .window = window};
  if (!rerun_open(&p->rerun, request, dut, on_pin_event, p, error)) {
    return false;
  }
  session *s = &p->rerun.session;
  if (place->is_mismatch && s->scoreboard != NULL) {
    // A second scoreboard, which must take neither the session's limits nor its findings.
    s->options.card.dut.limits = LIMITS_RULINGS;
    scoreboard_attach(&p->by_rulings, s);
    s->options.card.dut.limits = dut->limits;
    p->by_rulings.findings = &recorded->by_rulings;
  }
  recorded->sight = memo_of(&s->card)->sight;
  p->inner = kernel_wrap_card(&s->kernel, (ms_card){&ops, p});
  kernel_observe(&s->kernel, (kernel_observer){on_sample, p});
  signal_log_init(&recorded->signals, &s->card);
  return true;
}

// Lines that spell a command out go on with it, but another APDU does not.
static bool reader_has_more_to_say(const side_player *p) {
  const tracker *pins = &p->rerun.pins;
  const script *steps = p->rerun.steps;
  const size_t next = p->rerun.played;
  return next < steps->count && steps->steps[next].verb->role == SCRIPT_PLAIN &&
         p->stage == STAGE_COMMAND && pins->phase != TRACKER_OFF &&
         (!p->rerun.session.kernel.reader.io ||
          (pins->in_character ? !pins->character.from_card : ending_of(pins) == SIDE_WAITS));
}

static uint64_t cycles_to_wait(const side_player *p, uint64_t least_cycle) {
  const tracker *pins = &p->rerun.pins;
  const bool owes = pins->phase > TRACKER_DATA_IN && pins->phase < TRACKER_MUTE;
  const uint64_t since = p->active_cycle > p->place.cycle ? p->active_cycle : p->place.cycle;
  uint64_t until = since + (owes || pins->in_character ? PATIENCE_CYCLES : QUIET_CYCLES);
  until = until > least_cycle ? until : least_cycle;
  return until <= pins->cycle                 ? 0
         : until - pins->cycle < QUIET_CYCLES ? until - pins->cycle
                                              : QUIET_CYCLES;
}

// The scoreboard judges a restore when the card next answers.
static void show_restore(side_player *p) {
  static const uint8_t read[] = {0x80, DATASHEET_READ, 0, 0, 4};
  session *s = &p->rerun.session;
  if (s->scoreboard != NULL && p->place.is_mismatch && p->side->context.is_reset && !p->answered &&
      p->side->context.mode == MEMO_MODE_USER && p->rerun.pins.phase == TRACKER_CLA &&
      gemcore_is_powered(&s->reader) && !s->kernel.halted) {
    gemcore_response ignored;
    gemcore_exchange(&s->reader, read, sizeof read, &ignored);
    p->side->was_read = true;
  }
}

void side_play(side_player *p, uint64_t least_cycle) {
  rerun *r = &p->rerun;
  session *s = &r->session;
  while ((s->kernel.cycles < p->place.cycle || r->played < p->place.step_count) && rerun_step(r)) {
  }
  for (unsigned steps = 0;
       steps < MOST_FURTHER_STEPS && reader_has_more_to_say(p) && rerun_step(r);) {
    steps++;
  }
  for (uint64_t cycles = 0;
       (cycles = cycles_to_wait(p, least_cycle)) != 0 && rerun_idle(r, cycles);) {
  }
  if (r->pins.in_character) {
    add_character(p, &r->pins, true);
  }
  end_writes(p);
  show_restore(p);
  session_update_monitor(s);
  session_failed(s, &p->side->failure);
  p->side->ending = session_halted(s) ? SIDE_HALTED : p->side->ending;
  p->side->excuse = s->findings.excused ? s->findings.excuse : NULL;
}

void side_close(side_player *p) {
  rerun_close(&p->rerun);
}

void side_free(side *s) {
  free(s->characters);
  free(s->writes);
  free(s->samples);
  signal_log_free(&s->signals);
  *s = (side){.name = s->name};
}

const ms_sample *side_sample_at(const side *s, uint64_t cycle) {
  size_t low = 0;
  for (size_t high = s->sample_count; high - low > 1;) {
    const size_t middle = (low + high) / 2;
    *(s->samples[middle].cycle <= cycle ? &low : &high) = middle;
  }
  return &s->samples[low];
}
