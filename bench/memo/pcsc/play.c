#include "memosim/bench/memo/pcsc/play.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/scoreboard/scoreboard.h"
#include "memosim/bench/support/hex.h"
#include "memosim/bench/support/interrupt.h"

enum { HEADER_BYTES = 5, CHARACTER_ETU = 16, RESET_CYCLES = 1000, READER_CLA = 0xFF };

// What one script needs.
typedef struct stage {
  pcsc_play *play;
  scoreboard rules;
  ms_contacts contacts;
  session model;
  player player;
  size_t silent_line;  // of the last request, if the card was mute
} stage;

static const char *const VERBS = "APDU|reset|power on|power off|expect|invariants";
enum { VERB_EXPECT = 5 };  // before it, a verb's number is 1 more than its player_request

bool pcsc_can_play(const script *steps, error_text *error) {
  for (const script_step *step = steps->steps; step < steps->steps + steps->count; step++) {
    const bool is_apdu = step->verb == &script_apdu_verb;
    if (text_find_in_list(VERBS, '|', step->verb->name) == 0) {
      error_set(error,
                "a PC/SC reader cannot do '%s': it takes APDUs, reset, power on, power off "
                "and expect",
                step->verb->name);
    } else if (is_apdu && step->bytes[1] == DATASHEET_RAPID) {
      error_set(error, "a PC/SC reader cannot follow a Memo into rapid mode");
    } else if (is_apdu && step->bytes[0] == READER_CLA) {
      error_set(error, "a PC/SC reader keeps a command with CLA FF for itself");
    } else if (is_apdu && step->length > HEADER_BYTES &&
               step->length != HEADER_BYTES + (size_t)step->bytes[4]) {
      error_set(error,
                "P3 is not the length of the data, so each PC/SC reader would send its own bytes");
    } else {
      continue;
    }
    return error_locate(error, steps->name, step->line);
  }
  return true;
}

// The scoreboard watches contacts, which PC/SC hides. So it is shown a faultless line that carries
// the same bytes.
static void hold(stage *s, bool io, uint32_t cycles) {
  s->contacts.io = io;
  tracker_set_contacts(&s->rules.tracker, &s->contacts);
  tracker_pass(&s->rules.tracker, cycles);
}

static void draw(stage *s, const uint8_t *bytes, size_t length) {
  for (size_t i = 0; i < length; i++) {
    const uint32_t frame =
        ~0x3FFU | (uint32_t)__builtin_parity(bytes[i]) << 9 | (uint32_t)bytes[i] << 1;
    for (unsigned bit = 0; bit < CHARACTER_ETU; bit++) {
      hold(s, (frame >> bit & 1) != 0, MS_DEFAULT_ETU_CYCLES);
    }
  }
}

static void draw_reset(stage *s, const uint8_t *atr, size_t length) {
  s->contacts = (ms_contacts){5000, MS_DEFAULT_CLOCK_HZ, .clock_running = true};
  hold(s, true, RESET_CYCLES);
  s->contacts.rst = length != 0;
  hold(s, true, RESET_CYCLES);
  draw(s, atr, length);
}

static void place_finding(pcsc_play *play, size_t line) {
  if (play->failure_line == 0 && finding_exists(&play->findings.first)) {
    play->findings.first.cycle = 0;
    play->failure_line = line;
  }
}

static void fail(pcsc_play *play, size_t line, invariant rule, const char *why) {
  finding found;
  finding_set(&found, FINDING_INVARIANT, FINDING_DATASHEET, INVARIANT_NAMES[rule], 0, "%s", why);
  session_findings_add(&play->findings, &found);
  place_finding(play, line);
}

// PC/SC does not tell whether an error came before the data. After it is the more lenient.
static void draw_exchange(stage *s, const script_step *step, const player_response *response) {
  uint8_t header[HEADER_BYTES] = {0};
  memcpy(header, step->bytes, step->length < HEADER_BYTES ? step->length : HEADER_BYTES);
  const uint8_t *ins = &header[1];
  const bool reads = *ins == DATASHEET_READ;
  const size_t received = response->failed ? 0 : response->length - 2;
  const size_t due = !reads ? 0 : header[4] != 0 ? header[4] : 256;
  draw(s, header, sizeof header);
  if (received != 0 && received != due) {
    fail(s->play, step->line, INVARIANT_SECRECY,
         "it sends data of a length that was not asked for");
  } else if (received != 0) {
    draw(s, ins, 1);
    draw(s, response->bytes, received);
  } else if (!reads && step->length > HEADER_BYTES && *ins >> 4 != 6 && *ins >> 4 != 9) {
    draw(s, ins, 1);
    draw(s, step->bytes + HEADER_BYTES, step->length - HEADER_BYTES);
  }
  draw(s, response->bytes + received, response->failed ? 0 : 2);
}

// The model can learn a word that needs a code only when the card shows it.
static void teach_model(stage *s, const script_step *step, const player_response *response) {
  card_contents *contents = &s->play->contents;
  const uint8_t address = step->bytes[3];
  if (step->bytes[1] == DATASHEET_READ && address < DATASHEET_WORDS && response->length == 6 &&
      (contents->unknown >> address & 1) != 0) {
    contents->unknown &= ~(1ULL << address);
    MEMO_DUT_SET_EEPROM(memo_of(&s->model.card), words[address], s->rules.words[address]);
  }
}

static void compare_with_model(stage *s, const script_step *step, const player_response *card) {
  const player_response *model = &s->player.response;
  pcsc_play *play = s->play;
  if (play->failure_line != 0 || card->failed || model->failed ||
      (card->length == model->length && memcmp(card->bytes, model->bytes, card->length) == 0)) {
    return;
  }
  char hex[3][HEX_TEXT_SIZE(PLAYER_MAX_BYTES)];
  char *text =
      formatted("%s: the card answers %s, and our model %s",
                step->length != 0 ? hex_format(hex[0], step->bytes, step->length) : "reset",
                hex_format(hex[1], card->bytes, card->length),
                hex_format(hex[2], model->bytes, model->length));
  play->differences++;
  play->on_difference(play->listener.self, step->line, text);
  free(text);
}

static void play_on_model(stage *s, const script_step *step) {
  player_play(&s->player, &(script){"", (script_step *)step, 1});
}

static bool play_request(stage *s, const script_step *step, player_request request) {
  pcsc_play *play = s->play;
  player_response response;
  const bool was_there = pcsc_request(play->card, request, step->bytes, step->length, &response);
  if (play->listener.on_exchange != NULL) {
    play->listener.on_exchange(play->listener.self,
                               &(player_exchange){step->line, request, step->bytes, step->length,
                                                  .response = was_there ? &response : NULL});
  }
  if (!was_there) {
    return false;
  }
  play->exchanges++;
  if (request != PLAYER_APDU) {
    draw_reset(s, response.bytes, response.length);
  } else if (response.status != GEMCORE_POWERED_DOWN) {
    draw_exchange(s, step, &response);
    teach_model(s, step, &response);
  }
  place_finding(play, step->line);
  play_on_model(s, step);
  compare_with_model(s, step, &response);
  s->player.response = response;
  s->silent_line = response.failed ? step->line : 0;
  if (response.status == GEMCORE_MUTE) {  // it has been reset
    draw_reset(s, (const uint8_t *)"\x3B\x02\x53\x01", 4);
    gemcore_power_up(&s->model.reader, &(gemcore_response){0});
  }
  return true;
}

static void judge_silence(stage *s) {
  if (s->silent_line != 0) {
    fail(s->play, s->silent_line, INVARIANT_PROGRESS,
         "it does not answer; if that is right, follow the line with 'expect KO'");
  }
}

static bool play_steps(stage *s, const script *steps) {
  pcsc_play *play = s->play;
  for (const script_step *step = steps->steps; step < steps->steps + steps->count; step++) {
    const unsigned verb = text_find_in_list(VERBS, '|', step->verb->name);
    if (verb == VERB_EXPECT) {
      s->silent_line = 0;
      play_on_model(s, step);
    }
    judge_silence(s);
    if (play->stops_at_failure && play->failure_line != 0) {
      return true;
    }
    if (interrupt_signal() != 0 ||
        (verb < VERB_EXPECT && !play_request(s, step, (player_request)(verb - 1)))) {
      return false;
    }
  }
  judge_silence(s);
  return true;
}

bool pcsc_play_script(pcsc_play *play, const script *steps) {
  stage *s = allocated(calloc(1, sizeof *s));
  card_contents *contents = &play->contents;
  error_text error;
  s->play = play;
  if (!session_open(&s->model, &(session_options){.card.dut.sim = SIM_MODEL, .no_monitor = true},
                    &error)) {
    exit(error_report(&error));
  }
  player_init(&s->player, &s->model,
              (player_listener){.on_expectation = play->listener.on_expectation,
                                .self = play->listener.self});
  scoreboard_watch_pins(&s->rules, contents->words, &play->findings);
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    MEMO_DUT_SET_EEPROM(memo_of(&s->model.card), words[address], contents->words[address]);
    s->rules.known_bits[address] = (contents->unknown >> address & 1) != 0 ? 0 : UINT32_MAX;
  }
  player_response atr;
  bool finished = pcsc_request(play->card, PLAYER_POWER_ON, NULL, 0, &atr);
  draw_reset(s, atr.bytes, atr.length);
  player_power_if_new(&s->player);
  finished = finished && play_steps(s, steps);
  memcpy(contents->words, s->rules.words, sizeof contents->words);
  play->expectations += s->player.expectations;
  play->failures += s->player.failures;
  player_free(&s->player);
  session_close(&s->model);
  free(s);
  return finished;
}

cJSON *pcsc_play_conclude(const pcsc_play *play, run_verdict *verdict) {
  session_findings_say(&play->findings, true, verdict);
  verdict_say(verdict, "; %" PRIu64 " of them differed from our model", play->differences);
  verdict_say(verdict, "; PC/SC shows neither the line's timing nor the EEPROM");
  cJSON *line = verdict_json(verdict);
  json_add_text(line, "reader", play->card->reader);
  json_add_count(line, "exchanges", play->exchanges);
  json_add_count(line, "judged_replies", play->findings.judged_replies);
  json_add_count(line, "unjudged_replies", play->findings.unjudged_replies);
  json_add_count(line, "differences", play->differences);
  return line;
}
