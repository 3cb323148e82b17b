#include "memosim/bench/sim/script/transcript.h"

#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/support/hex.h"

static const struct {
  const char *text;
  const char *json;
} REQUESTS[] = {[PLAYER_APDU] = {"", "apdu"},
                [PLAYER_RESET] = {"RESET", "reset"},
                [PLAYER_POWER_ON] = {"POWER ON", "power_on"},
                [PLAYER_POWER_OFF] = {"POWER OFF", "power_off"},
                [PLAYER_READER] = {"READER ", "reader"}};

// Common status words, in the sense that ISO 7816-4 gives them for any card.
static const char *status_word_text(const uint8_t *sw) {
  switch (sw[0] << 8 | sw[1]) {
    case 0x6300:
      return "verification failed";
    case 0x6581:
      return "memory failure";
    case 0x6700:
      return "wrong length";
    case 0x6982:
      return "security not satisfied";
    case 0x6B00:
      return "wrong P1 or P2";
    case 0x6D00:
      return "unknown instruction";
    default:
      return NULL;
  }
}

static const char *meaning_of(const player_exchange *exchange) {
  const player_response *response = exchange->response;
  if (exchange->request == PLAYER_APDU && !response->failed) {
    return response->length >= 2 ? status_word_text(response->bytes + response->length - 2) : NULL;
  }
  return response->status != GEMCORE_OK ? gemcore_status_text(response->status) : NULL;
}

static void write_exchange_json(const player_exchange *exchange) {
  const player_response *response = exchange->response;
  cJSON *line = json_line(REQUESTS[exchange->request].json);
  json_add_count(line, "line", exchange->line);
  json_add_bytes(line, "command", exchange->command, exchange->command_length);
  if (response != NULL) {
    json_add_bytes(line, "response", response->bytes, response->failed ? 0 : response->length);
    json_add_bytes(line, "status", &(uint8_t){(uint8_t)response->status}, 1);
  }
  cJSON_AddBoolToObject(line, "answered", response != NULL && !response->failed);
  json_add_count(line, "first_cycle", exchange->first_cycle);
  json_add_count(line, "last_cycle", exchange->last_cycle);
  json_write_line(stdout, line);
}

static void on_exchange(void *self, const player_exchange *exchange) {
  const transcript *t = self;
  const player_response *response = exchange->response;
  char hex[HEX_TEXT_SIZE(PLAYER_MAX_BYTES)];
  if (t->quiet && response != NULL) {
    return;
  }
  if (t->json) {
    write_exchange_json(exchange);
    return;
  }
  printf("> %s%s\n", REQUESTS[exchange->request].text,
         hex_format(hex, exchange->command, exchange->command_length));
  if (response == NULL) {
    return;
  }
  const bool is_power = exchange->request != PLAYER_APDU && exchange->request != PLAYER_READER;
  const char *success = response->length > 0 ? "OK: " : "OK";
  const char *why = meaning_of(exchange);
  printf("< %s%s%s%s\n",
         response->failed ? "KO: "
         : is_power       ? success
                          : "",
         hex_format(hex, response->bytes, response->length), why != NULL ? " : " : "",
         why != NULL ? why : "");
}

static cJSON *located_line(const char *kind, size_t line_number, const char *text) {
  cJSON *line = json_line(kind);
  json_add_count(line, "line", line_number);
  json_add_text(line, "text", text);
  return line;
}

static void on_expectation(void *self, size_t line_number, bool held, const char *text) {
  transcript *t = self;
  if (t->junit.cases != NULL) {
    char name[32];
    snprintf(name, sizeof name, "line %zu", line_number);
    junit_case(&t->junit, name, held ? NULL : text, text);
  }
  if (t->json && !(held && t->quiet)) {
    cJSON *line = located_line("expect", line_number, text);
    cJSON_AddBoolToObject(line, "held", held);
    json_write_line(stdout, line);
  } else if (!held) {
    printf("%s:%zu: %s\n", t->script_name, line_number, text);
  }
}

static void on_note(void *self, size_t line_number, const char *text) {
  const transcript *t = self;
  if (t->quiet) {
    return;
  }
  if (t->json) {
    json_write_line(stdout, located_line("note", line_number, text));
  } else {
    printf("%s:%zu: note: %s\n", t->script_name, line_number, text);
  }
}

player_listener transcript_listener(transcript *t) {
  return (player_listener){on_exchange, on_expectation, on_note, t};
}

bool transcript_chip_failed(const transcript *t, const player *p, finding *found) {
  if (session_failed(p->session, found)) {
    return true;
  }
  finding_set(found, FINDING_OTHER, FINDING_ISO, "answers", 0,
              "%s:%zu: the card did not answer, though nothing disturbed it (%02X: %s); "
              "if that is right, follow the line with 'expect KO'",
              t->script_name, p->silent_line, p->silent_status,
              gemcore_status_text(p->silent_status));
  found->is_silence = true;
  return p->session->answers.silences != 0;
}

void transcript_failure(transcript *t, const player *p, const finding *found, const char *command) {
  const bool halted = session_halted(p->session);
  const error_text why = finding_words(found);
  const size_t line_number = p->step != NULL ? p->step->line : 0;
  if (!t->json) {
    char *place = halted ? formatted("%s:%zu: ", t->script_name, line_number) : formatted("%s", "");
    explanation_print(&t->explanation, place, stdout);
    printf("%s%s\n%sTo see it again: %s\n", place, why.text, t->explanation.diagram, command);
    explanation_print_files(&t->explanation, "", stdout);
    free(place);
    return;
  }
  const bool mismatch = found->kind == FINDING_MISMATCH;
  cJSON *line = json_line(mismatch ? "mismatch" : "violation");
  json_add_text(line, "text", why.text);
  json_add_text(line, "command", command);
  if (mismatch) {
    json_add_count(line, "line", line_number);
    json_add_count(line, "cycle", found->cycle);
    json_add_text(line, "signal", found->check);
    json_add_text(line, "model", finding_value_of(found, "model"));
    json_add_text(line, "rtl", finding_value_of(found, "rtl"));
  }
  finding_add_json(found, line);
  explanation_add_json(&t->explanation, line);
  json_write_line(stdout, line);
}

static void describe_run(const session *s, run_verdict *verdict) {
  const uint64_t cycles = s->kernel.cycles;
  if (s->card.kind->rtl == NULL) {
    verdict_say(verdict, "the %s model ran %" PRIu64 " cycles", s->card.kind->name, cycles);
  } else if (session_halted(s)) {
    verdict_say(verdict, "%s after %" PRIu64 " cycles",
                s->card.sim == SIM_BOTH ? "model and RTL differ" : "the RTL halted", cycles);
  } else {
    verdict_say(verdict, "%s %s %" PRIu64 " cycles and %" PRIu64 " EEPROM operations",
                dut_sim_description(s->card.sim), s->card.sim == SIM_BOTH ? "agreed on" : "ran",
                cycles, s->card.kind->rtl->eeprom_operations(s->card.self));
  }
}

// A cut that still waits has not fired.
static answer_tally final_answers(const player *p) {
  answer_tally answers = p->session->answers;
  answers.unfired_faults += (p->apdu_cut.line != 0 ? 1U : 0U) + (p->reset_cut.line != 0 ? 1U : 0U);
  return answers;
}

run_verdict transcript_judge(const player *p, bool finished) {
  const session *s = p->session;
  finding why;
  const answer_tally answers = final_answers(p);
  const bool failed = session_failed(s, &why) || p->failures > 0 || answers.silences > 0;
  const bool empty = (s->kernel.cycles == 0 && p->expectations == 0 && answers.answered == 0) ||
                     session_findings_are_void(&s->findings, p->expectations);
  run_verdict verdict = verdict_of(failed      ? VERDICT_FAIL
                                   : !finished ? VERDICT_INTERRUPTED
                                   : empty     ? VERDICT_EMPTY
                                               : VERDICT_PASS);
  describe_run(s, &verdict);
  if (s->options.card.dut.profile != NULL) {
    verdict_say(&verdict, " under the profile %s", s->options.card.dut.profile);
  }
  session_findings_say(&s->findings, s->scoreboard != NULL, &verdict);
  verdict_say(&verdict, "; %" PRIu64 " of %" PRIu64 " expectations held",
              p->expectations - p->failures, p->expectations);
  answers_say(&answers, &verdict);
  if (p->unrated_mv != 0) {
    verdict_say(&verdict, "; the supply was out of range, at %" PRIu32 " mV", p->unrated_mv);
  }
  if (p->unrated_hz != 0) {
    verdict_say(&verdict, "; the clock was out of range, at %" PRIu32 " Hz", p->unrated_hz);
  }
  verdict_name_caveats(&verdict);
  return verdict;
}

bool transcript_finish(transcript *t, const player *p, const run_verdict *verdict,
                       error_text *error) {
  const session *s = p->session;
  finding why;
  const bool failed = transcript_chip_failed(t, p, &why);
  if (failed) {
    explanation_add_junit(&t->explanation, &t->junit, "chip", finding_words(&why).text, NULL);
  } else {
    junit_case(&t->junit, "chip", NULL, verdict->text);
  }
  if (!verdict_commit(verdict, &t->junit, (atomic_file *[]){NULL}, error)) {
    return false;
  }
  cJSON *line = verdict_json(verdict);
  json_add_count(line, "cycles", s->kernel.cycles);
  if (s->card.kind->rtl != NULL) {
    json_add_count(line, "eeprom_operations", s->card.kind->rtl->eeprom_operations(s->card.self));
  }
  json_add_count(line, "exchanges", p->exchanges);
  json_add_count(line, "expectations", p->expectations);
  json_add_count(line, "failures", p->failures);
  const answer_tally answers = final_answers(p);
  answers_add_json(&answers, line);
  cJSON_AddBoolToObject(line, "out_of_range", p->unrated_mv != 0 || p->unrated_hz != 0);
  verdict_print(line, t->json);
  return true;
}
