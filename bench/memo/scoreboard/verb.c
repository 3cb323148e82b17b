// The script line `invariants` turns the scoreboard on, so that a saved life fails under
// `memosim run` as it did before.
#include "memosim/bench/memo/scoreboard/scoreboard.h"
#include "memosim/bench/sim/script/player.h"

static void play_invariants(player *p, const script_step *step) {
  (void)step;
  if (p->session->scoreboard != NULL || tracker_is_attached(p->session)) {
    return;
  }
  if (gemcore_is_powered(&p->session->reader)) {
    player_judge(p, false, "'invariants' must come while the card is off");
    return;
  }
  scoreboard_attach(player_state(p), p->session);
}

static const script_verb VERBS[] = {{"invariants", SCRIPT_PLAIN, .play = play_invariants}, {0}};

const script_verb_set invariant_verbs = {"memo", VERBS, sizeof(scoreboard)};
