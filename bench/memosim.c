#include "memosim/bench/memosim.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/cards/sync/sync_wiring.h"
#include "memosim/bench/sim/script/player.h"

struct memosim {
  bool open;
  session session;
  player player;
  error_text error;
};

static const script_step NO_LINE;

memosim *memosim_open(const char *card, const char *sim, const char *image) {
  memosim *bench = allocated(calloc(1, sizeof *bench));
  session_options options = {.card_name = card, .card.image = image};
  bench->open =
      (sim == NULL || options_set(DUT_OPTIONS, &options.card.dut, "--sim", sim, &bench->error)) &&
      session_open(&bench->session, &options, &bench->error);
  player_init(&bench->player, &bench->session, (player_listener){0});
  bench->player.step = &NO_LINE;
  return bench;
}

void memosim_close(memosim *bench) {
  if (bench != NULL && bench->open) {
    player_free(&bench->player);
    session_close(&bench->session);
  }
  free(bench);
}

static bool has_failed(memosim *bench) {
  finding found;
  const bool failed = session_failed(&bench->session, &found);
  bench->error = finding_words(&found);
  return failed;
}

static bool request(memosim *bench, player_request kind, const uint8_t *command, size_t length,
                    uint8_t *answer, size_t *answer_length) {
  *answer_length = 0;
  if (!bench->open) {
    return false;
  }
  const player_response *response = player_request_reader(&bench->player, kind, command, length);
  session_update_monitor(&bench->session);
  if (has_failed(bench)) {
    return false;
  }
  if (response->failed || response->length > MEMOSIM_MAX_RESPONSE) {
    const gemcore_status status = response->failed ? response->status : GEMCORE_RESPONSE_TOO_LONG;
    return error_set(&bench->error, "reader status %02X: %s", status, gemcore_status_text(status));
  }
  memcpy(answer, response->bytes, response->length);
  *answer_length = response->length;
  return true;
}

bool memosim_reset(memosim *bench, uint8_t atr[MEMOSIM_MAX_RESPONSE], size_t *atr_length) {
  return request(bench, PLAYER_RESET, NULL, 0, atr, atr_length);
}

bool memosim_power_off(memosim *bench) {
  uint8_t nothing[MEMOSIM_MAX_RESPONSE];
  size_t length = 0;
  return request(bench, PLAYER_POWER_OFF, NULL, 0, nothing, &length);
}

bool memosim_exchange(memosim *bench, const uint8_t *apdu, size_t apdu_length,
                      uint8_t response[MEMOSIM_MAX_RESPONSE], size_t *response_length) {
  return request(bench, PLAYER_APDU, apdu, apdu_length, response, response_length);
}

bool memosim_passed(memosim *bench) {
  const answer_tally *answers = &bench->session.answers;
  if (!bench->open || has_failed(bench)) {
    return false;
  }
  if (answers->answered != 0 && answers->silences == 0) {
    return true;
  }
  run_verdict verdict = verdict_of(answers->silences != 0 ? VERDICT_FAIL : VERDICT_EMPTY);
  verdict_say(&verdict, "the card %s", answers->answered != 0 ? "fell silent" : "answered nothing");
  answers_say(answers, &verdict);
  return error_set(&bench->error, "%s", verdict.text);
}

bool memosim_save(memosim *bench, const char *path) {
  session *s = &bench->session;
  if (!bench->open || has_failed(bench)) {
    return false;
  }
  if (s->card.kind->write_image == NULL) {
    return error_set(&bench->error, "the %s card keeps no image", s->card.kind->name);
  }
  s->options.save = path;
  const bool saved = session_save(s, &bench->error);
  s->options.save = NULL;
  return saved;
}

static sync_card *sync_card_of(const memosim *bench) {
  const open_card *card = &bench->session.card;
  return bench->open && sync_chip_of(card->kind) != NULL ? card->self : NULL;
}

bool memosim_set_authenticator(memosim *bench, memosim_authenticator *authenticate, void *context) {
  if (!bench->open) {
    return false;
  }
  sync_card *card = sync_card_of(bench);
  if (card == NULL || card->chip->challenge_bytes == 0) {
    return error_set(&bench->error, "the %s card does not authenticate",
                     bench->session.card.kind->name);
  }
  bench->error.text[0] = '\0';
  card->authenticate = authenticate != NULL ? authenticate : sync_stand_in;
  card->authenticator_context = context;
  return true;
}

unsigned memosim_authentication_address(memosim *bench) {
  const sync_card *card = sync_card_of(bench);
  return card != NULL ? card->authentication_address : 0;
}

const char *memosim_error(const memosim *bench) {
  return bench->error.text[0] != '\0' ? bench->error.text : NULL;
}

uint64_t memosim_cycles(const memosim *bench) {
  return bench->session.kernel.cycles;
}
