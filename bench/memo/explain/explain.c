#include "memosim/bench/memo/explain/explain.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/explain/picture.h"
#include "memosim/bench/memo/explain/story.h"
#include "memosim/bench/memo/explain/wave_window.h"
#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/waves/draw/page.h"

enum {
  LEAD_CYCLES = 6000,           // of signals before the command
  FST_LEAD_CYCLES = 250000,     // FST has room for the few commands of a shrunk script
  REACH_CYCLES = 500000,        // of signals on either side of the failure, at most
  PAGE_LEAD_CYCLES = 20000000,  // of the contacts
  MODEL_TAIL_CYCLES = 100000,   // so that its rows go on beside an RTL that takes longer
  SLOW_REPLAY_CYCLES = 100000000,
};

typedef struct explainer {
  const explain_request *request;
  failure_place place;
  side_window window;
  side sides[2];  // the model and the RTL, or the one that failed
  size_t side_count;
  side_player player;
  wave_window waves;
  atomic_file page_file;
  wave_page *page;
} explainer;

static uint64_t back_from(uint64_t cycle, uint64_t cycles) {
  return cycle > cycles ? cycle - cycles : 1;
}

static bool has_files(const explain_request *request) {
  return request->page != NULL || request->vcd != NULL || request->fst != NULL;
}

static side_window window_for(const explain_request *request, const failure_place *place) {
  const uint64_t reach = has_files(request) ? REACH_CYCLES : LEAD_CYCLES;
  const uint64_t earliest = back_from(place->cycle, reach);
  const uint64_t first =
      back_from(place->command_cycle, request->fst != NULL ? FST_LEAD_CYCLES : LEAD_CYCLES);
  return (side_window){first > earliest ? first : earliest, place->cycle + reach};
}

static bool is_on_page(const explainer *x, uint64_t cycle) {
  return x->page != NULL && cycle >= back_from(x->place.command_cycle, PAGE_LEAD_CYCLES);
}

static void on_sample(void *self, const ms_sample *sample) {
  const explainer *x = self;
  if (x->waves.dump != NULL) {
    trace_dump_sample(x->waves.dump, sample);
  }
  if (is_on_page(x, sample->cycle)) {
    wave_page_on_sample(x->page, sample);
  }
}

static void on_event(void *self, const monitor_event *event) {
  const explainer *x = self;
  if (x->waves.dump != NULL && event->end.cycle >= x->window.first_cycle) {
    trace_dump_event(x->waves.dump, event);
  }
  if (is_on_page(x, event->start.cycle)) {
    wave_page_on_event(x->page, event);
  }
}

static void open_files(explainer *x) {
  const explain_request *request = x->request;
  session *s = &x->player.rerun.session;
  error_text error;
  if ((request->vcd != NULL || request->fst != NULL) &&
      !wave_window_open(&x->waves, &x->player, x->side_count == 2 ? x->sides : NULL, request,
                        &error)) {
    error_warn("%s", error.text);
  }
  if (request->page != NULL && !atomic_file_open(&x->page_file, request->page, &error)) {
    error_warn("%s", error.text);
  } else if (request->page != NULL) {
    x->page =
        allocated(wave_page_open(x->page_file.stream, request->steps->name, &(monitor_config){0}));
  }
  kernel_observe(&s->kernel, (kernel_observer){on_sample, x});
  session_listen(s, (monitor_listener){on_event, x});
}

static void add_notes(const explainer *x) {
  const side *last = &x->sides[x->side_count - 1];
  if (x->place.command_cycle > PAGE_LEAD_CYCLES) {
    char note[64];
    snprintf(note, sizeof note, "Only cycles from %" PRIu64 " on are shown.",
             x->place.command_cycle - PAGE_LEAD_CYCLES);
    wave_page_note(x->page, note);
  }
  if (last->was_read) {
    wave_page_note(x->page, "The last Read is not the script's: it lets the restore be judged.");
  }
  if (x->request->failed != NULL && x->request->failed->other_kernel != NULL) {
    wave_page_note(x->page,
                   "This is a replay on the cycle kernel, so its cycles may not be the run's.");
  }
}

static void finish_page(explainer *x, explanation *e) {
  const ms_sample *sample = side_sample_at(&x->sides[x->side_count - 1], x->place.cycle);
  const monitor_instant at = {
      sample->time_ps + ms_periods_to_ps(x->place.cycle - sample->cycle, sample->reader.clock_hz),
      x->place.cycle};
  if (x->place.is_mismatch) {
    wave_page_mismatch(x->page, at, finding_words(&x->place.why).text);
  } else {
    wave_page_failure(x->page, at, "failure", finding_words(&x->place.why).text);
  }
  add_notes(x);
  wave_page_explain(x->page, picture_record(x->sides, x->side_count, &x->place, e));
  const int failure =
      wave_page_close(x->page, false, x->place.is_mismatch ? "FAIL: model and RTL differ" : "FAIL");
  x->page = NULL;
  error_text error;
  if ((failure == 0 ||
       error_set(&error, "%s: cannot write: %s", x->request->page, strerror(failure))) &&
      atomic_file_commit(&x->page_file, &error)) {
    snprintf(e->page, sizeof e->page, "%s", x->request->page);
  } else {
    error_warn("%s", error.text);
  }
}

static void finish_files(explainer *x, explanation *e) {
  session *s = &x->player.rerun.session;
  const ms_sample last = kernel_sample(&s->kernel);
  on_sample(x, &last);
  if (s->monitor != NULL) {
    monitor_finish(s->monitor);
  }
  if (x->page != NULL) {
    finish_page(x, e);
  }
  trace_dump *dump = x->waves.dump;
  error_text error;
  if (dump != NULL && trace_dump_end(dump, &error) && trace_dump_commit(dump, &error)) {
    const char *path = x->request->fst != NULL ? x->request->fst : x->request->vcd;
    snprintf(e->waveform, sizeof e->waveform, "%s", path);
    snprintf(e->view, sizeof e->view, "%.*s.gtkw", (int)(strlen(path) - strlen(".vcd")), path);
  } else if (dump != NULL) {
    error_warn("%s", error.text);
  }
  e->lacks_probes = has_files(x->request) && s->card.sim != SIM_MODEL &&
                    !engine_is_outside(&s->options.card.dut) &&
                    memo_of(&s->card)->pair.rtl.ops->visit_probes == NULL;
}

static void close_files(explainer *x) {
  if (x->page != NULL) {
    wave_page_close(x->page, false, "");
    x->page = NULL;
  }
  atomic_file_abandon(&x->page_file);
  wave_window_close(&x->waves);
  x->waves = (wave_window){0};
}

static bool tell(explainer *x, explanation *e) {
  if (x->side_count == 2) {
    return story_of_mismatch(&x->sides[0], &x->sides[1], &x->place, e);
  }
  const rerun *r = &x->player.rerun;
  if (!finding_exists(&x->sides[0].failure) && !finding_exists(&r->expectation) &&
      r->session.answers.silences == 0) {
    return false;
  }
  story_of_finding(&x->sides[0], r->session.card.sim == SIM_MODEL, &x->place, e);
  return true;
}

// Plays the side that the files show. False if it does not fail as before.
static bool play_last_side(explainer *x, const dut_options *dut, explanation *e) {
  side *last = &x->sides[x->side_count - 1];
  error_text error;
  if (!side_open(&x->player, last, x->request, dut, &x->place, x->window, &error)) {
    error_warn("%s", error.text);
    return false;
  }
  open_files(x);
  side_play(&x->player, x->sides[0].end_cycle);
  const bool told = interrupt_signal() == 0 && tell(x, e);
  if (told) {
    FILE *diagram = allocated(fmemopen(e->diagram, sizeof e->diagram - 1, "w"));
    if (x->place.is_mismatch || last->ending == SIDE_HALTED) {
      picture_diagrams(x->sides, x->side_count, &x->place, diagram);
    }
    fclose(diagram);
    finish_files(x, e);
  }
  close_files(x);
  side_close(&x->player);
  side_free(last);
  return told;
}

static bool play_model(explainer *x) {
  const dut_options dut = rerun_model_options(x->request);
  error_text error;
  if (!side_open(&x->player, &x->sides[0], x->request, &dut, &x->place, x->window, &error)) {
    return false;
  }
  side_play(&x->player, x->place.cycle + (has_files(x->request) ? MODEL_TAIL_CYCLES : 0));
  side_close(&x->player);
  return true;
}

static void explain(explainer *x, explanation *e) {
  if (!locate_failure(x->request, &x->place)) {
    return;
  }
  if (x->place.cycle > SLOW_REPLAY_CYCLES) {
    fprintf(stderr,
            "memosim: replaying %" PRIu64 " cycles to explain the failure; Ctrl-C skips that\n",
            x->place.cycle);
  }
  x->window = window_for(x->request, &x->place);
  dut_options dut =
      x->place.is_mismatch ? rerun_rtl_options(x->request) : x->request->options->card.dut;
  dut.sim = dut_chosen_sim(&dut) == SIM_MODEL ? SIM_MODEL : SIM_RTL;
  x->side_count = x->place.is_mismatch ? 2 : 1;
  x->sides[0].name = x->place.is_mismatch || dut.sim == SIM_MODEL ? "model" : "RTL";
  x->sides[1].name = "RTL";
  if (x->place.is_mismatch && !play_model(x)) {
    return;
  }
  // The build with probes starts at other random values, so it may not fail alike.
  dut.probed = has_files(x->request) && dut.sim != SIM_MODEL;
  if (!play_last_side(x, &dut, e) && dut.probed && interrupt_signal() == 0) {
    dut.probed = false;
    play_last_side(x, &dut, e);
  }
  side_free(&x->sides[0]);
}

// A design that runs on past its failure may print, or end the program with $fatal. So the replays
// have a process of their own, which the run's verdict outlives.
static _Noreturn void be_explainer(const explain_request *request, explanation *result) {
  const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  dup2(nowhere, STDOUT_FILENO);
  interrupt_forget();
  explainer *x = allocated(calloc(1, sizeof *x));
  x->request = request;
  explain(x, result);
  _exit(interrupt_signal() == 0 ? EXIT_SUCCESS : EXIT_FAILURE);
}

void explain_failure(const explain_request *request, explanation *result) {
  *result = (explanation){0};
  error_text error;
  if (card_kind_find(request->options->card_name, &error) != &memo_card_kind) {
    return;
  }
  void *shared =
      mmap(NULL, sizeof *result, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  fflush(NULL);
  const pid_t child = shared != MAP_FAILED ? fork() : -1;
  if (child == 0) {
    be_explainer(request, shared);
  }
  int status = -1;
  while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) {
    kill(child, SIGTERM);
  }
  if (status == 0) {
    memcpy(result, shared, sizeof *result);
  }
  if (shared != MAP_FAILED) {
    munmap(shared, sizeof *result);
  }
}

void explain_script(const char *text, const char *name, explain_request request,
                    explanation *result) {
  script steps;
  error_text error;
  *result = (explanation){0};
  if (script_parse(&steps, name, text, strlen(text), memo_card_kind.name, &error)) {
    request.steps = &steps;
    explain_failure(&request, result);
    script_free(&steps);
  }
}

void explain_session(session *s, const script *steps, explanation *result) {
  finding why;
  *result = (explanation){0};
  if ((!session_failed(s, &why) && s->answers.silences == 0) || s->card.kind != &memo_card_kind) {
    return;
  }
  char *stem = file_use_spare_stem(session_halted(s) ? "mismatch" : "failure", ".vcd .gtkw .html");
  char *page = formatted("%s.html", stem);
  char *vcd = formatted("%s.vcd", stem);
  const char *own_page = trace_whole_page(s->trace);
  explain_failure(&(explain_request){steps, &s->options, s,
                                     .page = own_page != NULL ? own_page : page, .vcd = vcd},
                  result);
  if (own_page != NULL && result->page[0] != '\0') {
    trace_drop_page(s->trace);
  }
  if (!explanation_exists(result)) {
    error_warn("no replay has explained the failure; --html and --fst draw the run itself");
  }
  free(vcd);
  free(page);
  free(stem);
}
