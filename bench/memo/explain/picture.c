#include "memosim/bench/memo/explain/picture.h"

#include <inttypes.h>
#include <string.h>

#include "memosim/bench/memo/explain/wording.h"
#include "memosim/model/memo/map.h"
#include "memosim/waves/draw/diagram.h"

enum {
  EXACT_BITS = 52,    // of a number in JavaScript
  MOST_RUNS = 50000,  // of one signal
  COLUMNS_PER_ETU = 4,
  WIDE_COLUMNS_BEFORE = 54,
  CLOSE_COLUMNS_BEFORE = 36,
  RAPID_ETU_CYCLES = 8,
};
enum { ROW_RST, ROW_READER, ROW_IO, ROW_EEPROM = ROW_IO + 2 };  // the last two for each side

static void append_count(cJSON *list, uint64_t count) {
  char digits[24];
  snprintf(digits, sizeof digits, "%" PRIu64, count);
  cJSON_AddItemToArray(list, cJSON_CreateRaw(digits));
}

static cJSON *append_object(cJSON *list) {
  cJSON *object = cJSON_CreateObject();
  cJSON_AddItemToArray(list, object);
  return object;
}

static void append_label(cJSON *list, uint64_t first_cycle, uint64_t end_cycle, const phrase *text,
                         const phrase *caption, const char *tone) {
  cJSON *label = append_object(list);
  json_add_count(label, "first", first_cycle);
  json_add_count(label, "end", end_cycle);
  json_add_text(label, "text", text->text);
  json_add_text(label, "caption", caption->text);
  json_add_text(label, "tone", tone);
}

static void add_characters(cJSON *list, const side *s) {
  for (size_t i = 0; i < s->character_count; i++) {
    const side_character *c = &s->characters[i];
    const char *flaw = c->seen.from_card ? NULL : character_flaw(c);
    phrase text = {""};
    phrase caption = {""};
    say(&text, c->cut ? "--" : "%02X", c->seen.byte);
    say(&text, flaw != NULL ? " bad" : "");
    say(&caption, "%s", c->seen.refused ? "refused" : c->cut ? "cut" : character_role(s, c));
    append_label(list, c->seen.start_cycle, c->seen.start_cycle + c->length_cycles, &text, &caption,
                 c->differs          ? "problem"
                 : c->seen.from_card ? "card"
                                     : "reader");
  }
}

static void add_writes(cJSON *list, const side *s) {
  for (size_t i = 0; i < s->write_count; i++) {
    const side_write *w = &s->writes[i];
    phrase text = {""};
    phrase caption = {""};
    say(&text, "%s %02X", !w->programs ? "erase" : w->erases ? "write" : "prog", w->address);
    say(&caption, w->programs ? "%08" PRIX32 : "", w->data);
    say(&caption, w->cut ? " cut" : "");
    append_label(list, w->start_cycle, w->end_cycle, &text, &caption,
                 w->differs ? "problem" : "window");
  }
}

static void add_words(cJSON *object, const char *name, const uint32_t *words) {
  cJSON *list = cJSON_AddArrayToObject(object, name);
  for (unsigned address = 0; address < MEMO_WORDS; address++) {
    append_count(list, words[address]);
  }
}

static void add_side(cJSON *object, const side *s) {
  json_add_text(object, "name", s->name);
  add_characters(cJSON_AddArrayToObject(object, "characters"), s);
  add_writes(cJSON_AddArrayToObject(object, "writes"), s);
  add_words(object, "words", s->words);
  json_add_count(object, "last", s->signals.last_cycle);
  cJSON *drive = cJSON_AddArrayToObject(object, "drive");
  for (size_t i = 0; i < s->sample_count; i++) {
    if (i == 0 || s->samples[i].io_card != s->samples[i - 1].io_card) {
      cJSON *run = cJSON_CreateArray();
      append_count(run, s->samples[i].cycle);
      append_count(run, s->samples[i].io_card);
      cJSON_AddItemToArray(drive, run);
    }
  }
}

// A number that JavaScript would round goes as text.
static void append_run(cJSON *list, const signal_run *run, unsigned bits) {
  const bool is_exact = bits <= EXACT_BITS;
  for (uint32_t i = 0; i < (is_exact ? 1 : run->count) && i < MOST_RUNS; i++) {
    char text[96];
    if (!is_exact) {
      snprintf(text, sizeof text, "[%" PRIu64 ",\"%" PRIX64 "\"]", run->cycle + i,
               run->value + (uint64_t)run->step * i);
    } else if (run->count == 1) {
      snprintf(text, sizeof text, "[%" PRIu64 ",%" PRIu64 "]", run->cycle, run->value);
    } else {
      snprintf(text, sizeof text, "[%" PRIu64 ",%" PRIu64 ",%" PRId32 ",%" PRIu32 "]", run->cycle,
               run->value, run->step, run->count);
    }
    cJSON_AddItemToArray(list, cJSON_CreateRaw(text));
  }
}

// Of a signal that changes too often, the page gets the stretch up to and around the failure.
static void add_runs(cJSON *object, const signal_history *history, unsigned bits, uint64_t cycle,
                     uint64_t last_cycle) {
  size_t first = 0;
  signal_history_at(history, cycle, &first);
  first = first > MOST_RUNS / 2 ? first - MOST_RUNS / 2 : 0;
  const size_t end = history->count - first > MOST_RUNS ? first + MOST_RUNS : history->count;
  cJSON *runs = cJSON_AddArrayToObject(object, "runs");
  for (size_t i = first; i < end; i++) {
    append_run(runs, &history->runs[i], bits);
  }
  const signal_run *last = end != 0 ? &history->runs[end - 1] : NULL;
  if (bits > EXACT_BITS && last != NULL && last->count > MOST_RUNS) {
    last_cycle = last->cycle + MOST_RUNS - 1;
  }
  json_add_count(object, "last",
                 last != NULL && end < history->count ? last[1].cycle - 1 : last_cycle);
}

static void add_signals(cJSON *list, const signal_log *log, uint64_t cycle) {
  for (size_t i = 0; i < log->probes.count; i++) {
    const trace_probe *p = &log->probes.probes[i];
    cJSON *object = append_object(list);
    json_add_text(object, "path", p->path);
    json_add_count(object, "bits", p->bits);
    cJSON *names = p->state_names != NULL ? cJSON_AddObjectToObject(object, "names") : NULL;
    for (const card_state_name *state = p->state_names; state != NULL && state->name != NULL;
         state++) {
      char key[24];
      snprintf(key, sizeof key, "%" PRIu64, state->value);
      json_add_text(names, key, state->name);
    }
    add_runs(object, &log->histories[i], p->bits, cycle, log->last_cycle);
  }
}

static void add_areas(cJSON *list) {
  for (unsigned address = 0; address < MEMO_WORDS;) {
    const memo_area *area = memo_area_of((uint8_t)address);
    cJSON *object = append_object(list);
    json_add_text(object, "name", area->name);
    json_add_count(object, "first", area->first);
    json_add_count(object, "last", area->last);
    address = area->last + 1U;
  }
}

cJSON *picture_record(const side *sides, size_t count, const failure_place *place,
                      const explanation *e) {
  cJSON *record = json_line("explanation");
  explanation_add_json(e, record);
  uint64_t last_cycle = place->cycle;
  cJSON *side_list = cJSON_AddArrayToObject(record, "sides");
  cJSON *signals = cJSON_AddArrayToObject(record, "signals");
  for (const side *s = sides; s < sides + count; s++) {
    add_side(append_object(side_list), s);
    add_signals(signals, &s->signals, place->cycle);
    last_cycle = s->end_cycle > last_cycle ? s->end_cycle : last_cycle;
  }
  json_add_count(record, "first", place->command_cycle);
  json_add_count(record, "failure", place->cycle);
  json_add_count(record, "last", last_cycle);
  add_words(record, "before", sides[0].context.words);
  add_areas(cJSON_AddArrayToObject(record, "areas"));
  return record;
}

static bool is_writing(const side *s, uint64_t cycle) {
  bool writing = false;
  for (size_t i = 0; i < s->write_count; i++) {
    writing |= cycle >= s->writes[i].start_cycle && cycle < s->writes[i].end_cycle;
  }
  return writing;
}

static void print_diagram(wave_diagram diagram, const side *sides, size_t count,
                          uint64_t columns_before, FILE *out) {
  const side *last = &sides[count - 1];
  const uint64_t lead = columns_before * diagram.cycles_per_column;
  diagram.first_cycle = diagram.marked_cycle > lead ? diagram.marked_cycle - lead : 1;
  const uint64_t end = diagram.first_cycle + WAVE_DIAGRAM_COLUMNS * diagram.cycles_per_column;
  for (uint64_t cycle = diagram.first_cycle; cycle < end && cycle <= last->signals.last_cycle + 1;
       cycle++) {
    const ms_contacts *reader = &side_sample_at(last, cycle)->reader;
    unsigned levels = (unsigned)reader->rst << ROW_RST | (unsigned)reader->io << ROW_READER;
    for (size_t i = 0; i < count; i++) {
      levels |= (unsigned)side_sample_at(&sides[i], cycle)->io_card << (ROW_IO + i);
      levels |= (unsigned)is_writing(&sides[i], cycle) << (ROW_EEPROM + i);
    }
    wave_diagram_add(&diagram, cycle, (uint8_t)levels);
  }
  wave_diagram_print(&diagram, out);
}

void picture_diagrams(const side *sides, size_t count, const failure_place *place, FILE *out) {
  const bool on_eeprom = place->why.on_eeprom;
  wave_diagram diagram = {
      .names = {[ROW_RST] = "RST", [ROW_READER] = "reader I/O"},
      .cycles_per_column =
          (sides[0].context.rapid ? RAPID_ETU_CYCLES : MS_DEFAULT_ETU_CYCLES) / COLUMNS_PER_ETU,
      .marked_cycle = place->cycle};
  char names[2][2][16];
  for (size_t i = 0; i < count; i++) {
    snprintf(names[i][0], sizeof names[i][0], "%s I/O", sides[i].name);
    snprintf(names[i][1], sizeof names[i][1], "%s EEPROM", sides[i].name);
    diagram.names[ROW_IO + i] = names[i][0];
    diagram.names[ROW_EEPROM + i] = on_eeprom ? names[i][1] : NULL;
  }
  fprintf(out, "At %" PRIu64 " cycles a column (- high, _ low, | both):\n",
          diagram.cycles_per_column);
  print_diagram(diagram, sides, count, WIDE_COLUMNS_BEFORE, out);
  fputs("At one cycle a column:\n", out);
  diagram.cycles_per_column = 1;
  print_diagram(diagram, sides, count, CLOSE_COLUMNS_BEFORE, out);
}
