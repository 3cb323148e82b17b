#include "memosim/bench/engines/outside/history.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/support/error.h"
#include "memosim/model/iso7816/random.h"

static uint64_t digest_bytes(uint64_t digest, const void *bytes, size_t size) {
  for (size_t at = 0; at < size; at += sizeof digest) {
    uint64_t word = 0;
    memcpy(&word, (const char *)bytes + at, sizeof word);
    word ^= digest;
    digest = ms_random_next(&word);
  }
  return digest;
}

static bool is_on_the_way(const history *h, const checkpoint *c) {
  return c->simulator.process != 0 && c->step_count <= h->step_count &&
         (c->step_count == 0 || h->steps[c->step_count - 1].digest == c->digest);
}

static checkpoint *nearest_waiting(history *h) {
  checkpoint *best = NULL;
  for (checkpoint *c = h->waiting; c < h->waiting + HISTORY_CHECKPOINTS; c++) {
    best = is_on_the_way(h, c) && (best == NULL || c->step_count > best->step_count) ? c : best;
  }
  return best;
}

// A job starts with a copy of its parent's memory, but must have simulators of its own.
static void take_over(history *h) {
  if (h->owner != getpid()) {
    h->owner = getpid();
    simulator_disown(&h->running.simulator);
    for (size_t i = 0; i < HISTORY_CHECKPOINTS; i++) {
      simulator_disown(&h->waiting[i].simulator);
    }
    simulator_disown_group(&h->group);
  }
}

static void end_all(history *h) {
  take_over(h);
  simulator_end(&h->group, &h->running.simulator);
  for (size_t i = 0; i < HISTORY_CHECKPOINTS; i++) {
    simulator_end(&h->group, &h->waiting[i].simulator);
  }
  simulator_end_group(&h->group);
}

bool history_start(history *h, slot_reply *first, rtl_stop *stop) {
  end_all(h);
  h->running.step_count = h->running.digest = 0;
  return simulator_start(&h->group, &h->running.simulator, first, stop);
}

static bool step(history *h, const slot_request *request, slot_reply *reply, rtl_stop *stop) {
  checkpoint *c = &h->running;
  if (!simulator_ask(&h->group, &c->simulator, request, reply, stop)) {
    return false;
  }
  c->digest = digest_bytes(c->digest, request, sizeof *request);
  c->digest = digest_bytes(c->digest, reply, slot_reply_size(reply));
  c->step_count++;
  return true;
}

static bool copy(history *h, checkpoint *from, checkpoint *to) {
  rtl_stop ignored;  // a replay does without it
  simulator_end(&h->group, &to->simulator);
  from->last_use = ++h->uses;
  *to = *from;
  return simulator_copy(&h->group, &from->simulator, &to->simulator, &ignored);
}

void history_mark(history *h) {
  take_over(h);
  const checkpoint *nearest = nearest_waiting(h);
  if (!h->group.hello.may_fork || h->forks_stall || !is_on_the_way(h, &h->running) ||
      (nearest != NULL && nearest->step_count >= h->running.step_count)) {
    return;
  }
  checkpoint *spare = h->waiting;
  for (checkpoint *c = h->waiting; c < h->waiting + HISTORY_CHECKPOINTS; c++) {
    spare = c->last_use < spare->last_use ? c : spare;
  }
  copy(h, &h->running, spare);
}

// Brings the running simulator to the present state.
static bool catch_up(history *h, slot_reply *reply, rtl_stop *stop) {
  checkpoint *running = &h->running;
  take_over(h);
  if (running->step_count == h->step_count && is_on_the_way(h, running)) {
    return true;
  }
  checkpoint *nearest = nearest_waiting(h);
  if (nearest != NULL &&
      (!is_on_the_way(h, running) || nearest->step_count > running->step_count)) {
    copy(h, nearest, running);
  }
  if (!is_on_the_way(h, running) && !history_start(h, reply, stop)) {
    return false;
  }
  while (running->step_count < h->step_count) {
    if (!step(h, &h->steps[running->step_count].request, reply, stop)) {
      return false;
    }
    if (!is_on_the_way(h, running)) {
      *stop = (rtl_stop){RTL_STOP_DIED, .message =
                                            "given the same pins again, it answered "
                                            "otherwise; fix its random seed"};
      return false;
    }
  }
  history_mark(h);
  return true;
}

static bool try_step(history *h, const slot_request *request, slot_reply *reply, rtl_stop *stop) {
  return catch_up(h, reply, stop) && step(h, request, reply, stop);
}

bool history_ask(history *h, const slot_request *request, slot_reply *reply, rtl_stop *stop) {
  bool answered = try_step(h, request, reply, stop);
  // A fork has only one of the simulator's threads, so a copy's stall may not be the design's.
  if (!answered && stop->kind == RTL_STOP_STALLED &&
      h->running.simulator.process != h->group.leader) {
    end_all(h);
    answered = try_step(h, request, reply, stop);
    h->forks_stall = answered;
    if (answered) {
      error_warn("a fork of the simulator stalled, so it is restarted instead; set FORK to 0");
      for (size_t i = 0; i < HISTORY_CHECKPOINTS; i++) {
        simulator_end(&h->group, &h->waiting[i].simulator);
      }
    }
  }
  if (answered) {
    h->steps = array_grow(h->steps, h->step_count, sizeof *h->steps);
    h->steps[h->step_count++] = (history_step){*request, h->running.digest};
  } else if (h->running.simulator.process == h->group.leader && h->running.simulator.has_stalled) {
    end_all(h);
  } else {
    simulator_end(&h->group, &h->running.simulator);
  }
  return answered;
}

void history_go_to(history *h, const void *steps, size_t step_count) {
  free(h->steps);
  h->steps = NULL;
  for (h->step_count = 0; h->step_count < step_count; h->step_count++) {
    h->steps = array_grow(h->steps, h->step_count, sizeof *h->steps);
  }
  if (step_count != 0) {
    memcpy(h->steps, steps, step_count * sizeof *h->steps);
  }
}

void history_free(history *h) {
  end_all(h);
  string_list_free(&h->group.command);
  free(h->steps);
}
