#include "memosim/bench/memo/explain/difference.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { ATR_VERSION_PLACE = 3, RAPID_ETU_CYCLES = 8 };

// Two lists agree in their first `first` items, and from `model_end` and `rtl_end` on.
typedef struct divergence {
  size_t first, model_end, rtl_end;
} divergence;

typedef bool items_agree(const side *model, size_t i, const side *rtl, size_t k);

static bool characters_agree(const side *model, size_t i, const side *rtl, size_t k) {
  const side_character *a = &model->characters[i];
  const side_character *b = &rtl->characters[k];
  return a->seen.from_card == b->seen.from_card && a->cut == b->cut &&
         (a->cut || a->seen.byte == b->seen.byte) &&
         (a->seen.from_card || a->seen.refused == b->seen.refused);
}

static bool writes_agree(const side *model, size_t i, const side *rtl, size_t k) {
  const side_write *a = &model->writes[i];
  const side_write *b = &rtl->writes[k];
  return a->erases == b->erases && a->programs == b->programs && a->address == b->address &&
         a->data == b->data;
}

static divergence diverge(const side *model, size_t model_count, const side *rtl, size_t rtl_count,
                          items_agree *agree) {
  divergence d = {0, model_count, rtl_count};
  while (d.first < model_count && d.first < rtl_count && agree(model, d.first, rtl, d.first)) {
    d.first++;
  }
  while (d.model_end > d.first && d.rtl_end > d.first &&
         agree(model, d.model_end - 1, rtl, d.rtl_end - 1)) {
    d.model_end--;
    d.rtl_end--;
  }
  return d;
}

static bool is_empty(divergence d) {
  return d.model_end == d.first && d.rtl_end == d.first;
}

// What the reader sends in between is only its reaction.
static void mark(side *s, size_t first, size_t end, size_t first_write, size_t end_write) {
  for (size_t i = first; i < end; i++) {
    side_character *c = &s->characters[i];
    c->differs = c->seen.from_card || c->seen.refused;
  }
  for (size_t i = first_write; i < end_write; i++) {
    s->writes[i].differs = true;
  }
}

static void say_during(phrase *p, const side *s, uint64_t cycle) {
  for (size_t i = 0; i < s->character_count; i++) {
    const side_character *c = &s->characters[i];
    if (cycle >= c->seen.start_cycle && cycle - c->seen.start_cycle < c->length_cycles) {
      say(p, " in ");
      say_character(p, s, c);
      return;
    }
  }
  say(p, " between characters");
}

// The first cycle after `cycle` at which the card's drive changes, or UINT64_MAX.
static uint64_t next_edge(const side *s, uint64_t cycle) {
  const ms_sample *now = side_sample_at(s, cycle);
  for (const ms_sample *next = now + 1; next < s->samples + s->sample_count; next++) {
    if (next->io_card != now->io_card) {
      return next->cycle;
    }
  }
  return UINT64_MAX;
}

// A pulse that is too short for a bit would otherwise be told as the character that it spoils.
static bool find_glitch(const side *model, const side *rtl, uint64_t cycle, difference *d) {
  const uint64_t cycles = next_edge(rtl, cycle) - cycle;
  const uint32_t etu = rtl->context.rapid ? RAPID_ETU_CYCLES : MS_DEFAULT_ETU_CYCLES;
  if (next_edge(rtl, cycle - 1) != cycle || cycles >= etu / 2 ||
      next_edge(model, cycle - 1) <= cycle + cycles) {
    return false;
  }
  d->kind = DIFFERENCE_GLITCH;
  say(&d->text, "a glitch: the RTL %s for %" PRIu64 " cycle%s",
      side_sample_at(rtl, cycle)->io_card ? "releases I/O" : "pulls I/O low", cycles,
      cycles == 1 ? "" : "s");
  say_during(&d->text, model, cycle);
  return true;
}

// It may last no cycle at all, since a reset needs no clock.
static bool find_hold_in_reset(const side *rtl, uint64_t cycle, difference *d) {
  for (const ms_sample *s = rtl->samples; s < rtl->samples + rtl->sample_count; s++) {
    if (s->cycle == cycle && !s->io_card && (!s->reader.rst || s->reader.vcc_mv == 0)) {
      d->kind = DIFFERENCE_GLITCH;
      say(&d->text, "the RTL pulls I/O low though %s, where the model has let go",
          s->reader.vcc_mv == 0 ? "Vcc is off" : "RST is low");
      return true;
    }
  }
  return false;
}

static void say_refusal(const side *rtl, size_t index, difference *d) {
  const side_character *c = &rtl->characters[index];
  const char *flaw = character_flaw(c);
  say(&d->text, c->seen.refused ? "the RTL gives the error signal on " : "the RTL accepts ");
  say_character(&d->text, rtl, c);
  say(&d->text, flaw != NULL ? ", which has %s" : ", which is sound", flaw);
  if (index > 0 && c->seen.transmission > 1 && character_flaw(c - 1) != NULL) {
    say(&d->text, " and repeats one with %s", character_flaw(c - 1));
  }
  say(&d->text, c->seen.refused ? ", where the model accepts it"
                                : ", where the model gives the error signal");
}

static void say_repeats(const side *rtl, const side_character *last, bool repeats, difference *d) {
  say(&d->text, "the RTL %s ", repeats ? "repeats" : "does not repeat");
  say_character(&d->text, rtl, last);
  say(&d->text, " after transmission %u, where the model %s", last->seen.transmission,
      repeats ? "does not" : "does");
  d->fits_profile = true;
}

static void say_sent(phrase *text, const side *s, const side_character *c) {
  const bool is_own = c != NULL && c->seen.from_card;
  say(text, "the %s sends %s", s->name, is_own ? "" : "nothing");
  if (is_own) {
    say_character(text, s, c);
  }
}

static void say_characters_differ(side *model, side *rtl, size_t index, difference *d) {
  side_character *a = index < model->character_count ? &model->characters[index] : NULL;
  side_character *b = index < rtl->character_count ? &rtl->characters[index] : NULL;
  d->kind = DIFFERENCE_BYTES;
  if (a != NULL && b != NULL && !a->seen.from_card && !b->seen.from_card &&
      a->seen.refused != b->seen.refused) {
    a->differs = b->differs = true;
    say_refusal(rtl, index, d);
    return;
  }
  const side_character *again = character_is_repeat(rtl, index) ? b : a;
  if (again != NULL && character_is_repeat(model, index) != character_is_repeat(rtl, index)) {
    say_repeats(rtl, again - 1, again == b, d);
    return;
  }
  phrase of_model = {""};
  phrase of_rtl = {""};
  say_answer(&of_model, model);
  say_answer(&of_rtl, rtl);
  if (strcmp(of_model.text, of_rtl.text) == 0) {
    say_sent(&d->text, rtl, b);
    say(&d->text, " where ");
    say_sent(&d->text, model, a);
  } else {
    say(&d->text, "the RTL %s where the model %s", of_rtl.text, of_model.text);
  }
  d->fits_profile = b != NULL && b->phase == TRACKER_ATR && b->place == ATR_VERSION_PLACE;
}

static bool is_reordered(const side *model, const side *rtl, divergence at) {
  bool all_found = at.model_end == at.rtl_end;
  for (size_t i = at.first; all_found && i < at.model_end; i++) {
    size_t balance = 0;
    for (size_t k = at.first; k < at.model_end; k++) {
      balance += writes_agree(model, i, rtl, k);
      balance -= writes_agree(model, i, model, k);
    }
    all_found = balance == 0;
  }
  return all_found;
}

static void say_if_code(phrase *text, const side *rtl, const side_write *right,
                        const side_write *wrong) {
  for (unsigned code = 0; code < DATASHEET_CODES; code++) {
    if (wrong->data != right->data &&
        wrong->data == rtl->context.words[DATASHEET_CODE_WORDS[code]] &&
        !datasheet_is_forbidden(wrong->data)) {
      say(text, ", and that is CSC %u,", code);
      return;
    }
  }
}

static void say_writes_differ(const side *model, const side *rtl, divergence at, difference *d) {
  const side_write *a = at.first < at.model_end ? &model->writes[at.first] : NULL;
  const side_write *b = at.first < at.rtl_end ? &rtl->writes[at.first] : NULL;
  phrase *text = &d->text;
  d->kind = DIFFERENCE_WRITES;
  d->on_eeprom = true;
  if (a == NULL || b == NULL) {
    const size_t count = (a == NULL ? at.rtl_end : at.model_end) - at.first;
    say(text, "the RTL %s %zu EEPROM write%s: %s%s ", a == NULL ? "adds" : "leaves out", count,
        count == 1 ? "" : "s", count == 1 ? "" : "first ", a == NULL ? "it" : "the model");
    say_write(text, a != NULL ? a : b);
    return;
  }
  const bool reordered = is_reordered(model, rtl, at);
  say(text, reordered ? "the RTL makes the same writes in another order: it " : "the RTL ");
  say_write(text, b);
  say_if_code(text, rtl, a, b);
  say(text, reordered ? " before it " : " where the model ");
  if (a->address != b->address || a->programs != b->programs || a->erases != b->erases) {
    say_write(text, a);
    return;
  }
  say(text, "%s %08" PRIX32 "; it held %08" PRIX32, a->erases ? "writes" : "programs", a->data,
      rtl->context.words[b->address]);
}

static void say_lateness(difference *d, uint64_t model_cycle, uint64_t rtl_cycle) {
  d->kind = DIFFERENCE_TIME;
  d->fits_profile = true;
  d->late_cycles = (int64_t)(rtl_cycle - model_cycle);
  say(&d->text, " %lld cycle%s %s than the model", llabs(d->late_cycles),
      llabs(d->late_cycles) == 1 ? "" : "s", d->late_cycles > 0 ? "later" : "sooner");
}

static bool find_late_write(side *model, side *rtl, uint64_t cycle, difference *d) {
  for (size_t i = 0; i < model->write_count && i < rtl->write_count; i++) {
    side_write *a = &model->writes[i];
    side_write *b = &rtl->writes[i];
    const bool at_start = a->start_cycle != b->start_cycle;
    const uint64_t of_model = at_start ? a->start_cycle : a->program_cycle;
    const uint64_t of_rtl = at_start ? b->start_cycle : b->program_cycle;
    if (of_model != of_rtl && (of_model == cycle || of_rtl == cycle)) {
      a->differs = b->differs = d->on_eeprom = true;
      say(&d->text, "only the time differs: the RTL ");
      say_write(&d->text, b);
      say_lateness(d, of_model, of_rtl);
      return true;
    }
  }
  return false;
}

static bool find_late_edge(side *model, side *rtl, uint64_t cycle, difference *d) {
  const uint64_t of_model = next_edge(model, cycle - 1);
  const uint64_t of_rtl = next_edge(rtl, cycle - 1);
  if (of_model == of_rtl || of_model == UINT64_MAX || of_rtl == UINT64_MAX) {
    return false;
  }
  size_t i = 0;
  while (i < model->character_count && i < rtl->character_count &&
         model->characters[i].seen.start_cycle != of_model) {
    i++;
  }
  say(&d->text, "only the time differs: the RTL ");
  if (i < model->character_count && i < rtl->character_count) {
    model->characters[i].differs = rtl->characters[i].differs = true;
    say(&d->text, "starts ");
    say_character(&d->text, model, &model->characters[i]);
  } else {
    say(&d->text, side_sample_at(rtl, of_rtl)->io_card ? "releases I/O" : "pulls I/O low");
    say_during(&d->text, model, cycle);
  }
  say_lateness(d, of_model, of_rtl);
  return true;
}

void difference_find(side *model, side *rtl, uint64_t mismatch_cycle, difference *d) {
  const divergence characters =
      diverge(model, model->character_count, rtl, rtl->character_count, characters_agree);
  const divergence writes = diverge(model, model->write_count, rtl, rtl->write_count, writes_agree);
  mark(model, characters.first, characters.model_end, writes.first, writes.model_end);
  mark(rtl, characters.first, characters.rtl_end, writes.first, writes.rtl_end);
  *d = (difference){DIFFERENCE_NONE};
  if (find_hold_in_reset(rtl, mismatch_cycle, d) || find_glitch(model, rtl, mismatch_cycle, d)) {
    return;
  }
  // A restore's writes are the cause of whatever the next command then finds.
  if (!is_empty(writes) && (is_empty(characters) || rtl->context.is_reset)) {
    say_writes_differ(model, rtl, writes, d);
  } else if (!is_empty(characters)) {
    say_characters_differ(model, rtl, characters.first, d);
  } else if (!find_late_write(model, rtl, mismatch_cycle, d)) {
    find_late_edge(model, rtl, mismatch_cycle, d);
  }
}
