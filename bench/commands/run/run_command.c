#include <signal.h>
#include <stdlib.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/commands/run/pcsc_commands.h"
#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/sim/script/transcript.h"
#include "memosim/bench/support/interrupt.h"

typedef struct run_options {
  const char *script;
  const char *junit;
  bool json;
  bool quiet;
  session_options session;
} run_options;

#define OPTION_VALUES run_options
static const option_spec OPTIONS[] = {
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {"--junit", "FILE", "write a JUnit report, one case an expectation", OPTION(OUTPUT, junit)},
    {"--quiet", NULL, "print only failures and the verdict", OPTION(FLAG, quiet)},
    {0}};

static void report_failure(transcript *t, const player *p, const run_options *options) {
  finding why;
  if (!transcript_chip_failed(t, p, &why)) {
    return;
  }
  char *command_text = session_replay(p->session, options->script);
  transcript_failure(t, p, &why, command_text);
  free(command_text);
}

// Such a run is there to make, convert or edit an image, and not to verify.
static bool only_writes_image(const script *steps, const run_options *options) {
  const char *image = options->session.card.image;
  const char *save = options->session.save;
  return save != NULL && options->junit == NULL &&
         (steps->count > 0 || image == NULL || !file_is_same(image, save));
}

static int play(session *s, const script *steps, transcript *t, const run_options *options) {
  player p;
  error_text error;
  interrupt_catch();
  player_init(&p, s, transcript_listener(t));
  player_play(&p, steps);
  const int signal_number = interrupt_signal();
  session_end(s);
  if (signal_number == 0) {
    explain_session(s, steps, &t->explanation);
  }
  report_failure(t, &p, options);
  // Half a script, or one whose report was lost, must not replace the card that it started from.
  if (signal_number != 0) {
    s->options.save = NULL;
  }
  run_verdict verdict = transcript_judge(&p, signal_number == 0);
  explanation_add_to_verdict(&t->explanation, &verdict);
  // After a hang-up the terminal is gone, and the files are all that is left.
  const bool written = (signal_number == SIGHUP || error_check_stdout(&error)) &&
                       session_finish(s, verdict_held(&verdict), verdict.text, &error) &&
                       transcript_finish(t, &p, &verdict, &error);
  player_free(&p);
  if (!written) {
    return error_report(&error);
  }
  if (verdict.kind == VERDICT_EMPTY && s->kernel.cycles == 0 && only_writes_image(steps, options)) {
    return EXIT_HELD;
  }
  return signal_number != 0 ? 128 + signal_number : verdict_exit_status(&verdict);
}

static int run_script(const script *steps, const run_options *options) {
  error_text error;
  transcript t = {.script_name = steps->name, .json = options->json, .quiet = options->quiet};
  session *s = allocated(malloc(sizeof *s));
  int status = EXIT_BAD_INPUT;
  if (junit_open(&t.junit, options->junit, steps->name, &error) &&
      session_open(s, &options->session, &error)) {
    status = play(s, steps, &t, options);
    session_close(s);
  } else {
    error_report(&error);
  }
  junit_abandon(&t.junit);
  free(s);
  return status;
}

static int run_main(int argc, char **argv) {
  if (pcsc_is_asked_for(argc, argv)) {
    return run_pcsc_main(argc, argv);
  }
  run_options options = {0};
  command_line line = {
      .usage = "run SCRIPT [options]",
      .description = "Plays a script through the reader. A SCRIPT of - is standard input.",
      .operand_type = OPTION_INPUT,
      .operand_name = "the script",
      .min_operands = 1,
      .max_operands = 1};
  session_add_options(&line, &options.session);
  options_add_group(&line, OPTIONS, &options);
  options_add_group(&line, PCSC_POINTER, &(pcsc_options){0});
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  options.script = options.session.trace.title = line.operands[0];
  error_text error;
  script steps;
  const card_kind *kind = card_kind_find(options.session.card_name, &error);
  if (kind == NULL || !script_load(&steps, options.script, kind->name, &error)) {
    return error_report(&error);
  }
  const int status = run_script(&steps, &options);
  script_free(&steps);
  return status;
}

const command run_command = {"run", "play a script through the reader", run_main};
