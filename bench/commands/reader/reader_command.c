#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/commands/reader/server.h"
#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/verdict.h"

#define OPTION_VALUES server_options

static const option_spec OPTIONS[] = {
    {"--pty", "LINK", "make LINK a symbolic link to the reader's serial line",
     OPTION(OUTPUT, link)},
    {"--control", "FIFO", "read console lines from this named pipe, not standard input",
     OPTION(OUTPUT, control)},
    {"--record", "FILE", "write what the host did to the card, as a script for `run`",
     OPTION(OUTPUT, record)},
    {"--no-card", NULL, "start with the card out of its slot", OPTION(FLAG, no_card)},
    {"--verbose", NULL, "print each command and its response", OPTION(FLAG, verbose)},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {0}};

// Serving that never clocked the card has shown nothing about it.
static run_verdict judge(const server *s) {
  const session *main = &s->main;
  const uint64_t cycles = main->kernel.cycles;
  const bool agreed = main->card.sim == SIM_BOTH && cycles > 0 && !session_halted(main);
  run_verdict verdict = verdict_of(s->failed     ? VERDICT_FAIL
                                   : cycles == 0 ? VERDICT_EMPTY
                                                 : VERDICT_PASS);
  verdict_say(&verdict, "%" PRIu64 " reader commands, %" PRIu64 " cycles%s", s->commands, cycles,
              agreed ? " agreed in lockstep" : "");
  answers_say(&main->answers, &verdict);
  return verdict;
}

// A failure of the main card always leaves a script, so that it can be seen without the host.
static bool write_script(server *s, error_text *error) {
  const char *path = s->options->record;
  if (!s->failure_shown[0]) {
    return path == NULL || journal_write(&s->journal, path, error);
  }
  char *stem = file_use_spare_stem("failure", ".script");
  char *spare = formatted("%s.script", stem);
  path = path != NULL ? path : spare;
  char *replay = journal_write(&s->journal, path, error) ? session_replay(&s->main, path) : NULL;
  free(spare);
  free(stem);
  if (replay == NULL) {
    return false;
  }
  if (!s->options->json) {
    fputs("To see it again: ", stdout);
  }
  panel_say(&s->panel, "replay", replay);
  free(replay);
  return true;
}

// The journal is the script that the explanation replays.
static void explain(server *s, explanation *told) {
  script steps;
  error_text error;
  *told = (explanation){0};
  finding found;
  if (session_failed(&s->main, &found) && fflush(s->journal.lines) == 0 &&
      script_parse(&steps, "reader", s->journal.text, s->journal.size, s->main.card.kind->name,
                   &error)) {
    explain_session(&s->main, &steps, told);
    script_free(&steps);
  }
  if (!s->options->json) {
    explanation_print(told, "", stdout);
    fputs(told->diagram, stdout);
    explanation_print_files(told, "", stdout);
  } else if (explanation_exists(told)) {
    cJSON *line = json_line("explanation");
    explanation_add_json(told, line);
    json_write_line(stdout, line);
  }
}

static int serve(server *s) {
  error_text text;
  error_text error;
  error_set(&text, "GemCore reader ready on %s (%s)", s->line.link, s->line.device);
  panel_say(&s->panel, "ready", text.text);
  const bool served = server_serve(s, &error);
  if (!served) {  // the image could not be saved, but the record and the waves still can
    error_report(&error);
    s->main.options.save = NULL;
  }
  s->main.answers.unfired_faults += s->cut_waits;
  session_end(&s->main);
  explanation told;
  explain(s, &told);
  server_report_failures(s);
  run_verdict verdict = judge(s);
  explanation_add_to_verdict(&told, &verdict);
  const bool scripted = write_script(s, &error);
  if (!scripted) {
    error_report(&error);
  }
  if (!session_finish(&s->main, !s->failed, verdict.text, &error)) {
    return error_report(&error);
  }
  if (!served) {
    return EXIT_BAD_INPUT;
  }
  cJSON *line = verdict_json(&verdict);
  json_add_count(line, "commands", s->commands);
  json_add_count(line, "cycles", s->main.kernel.cycles);
  answers_add_json(&s->main.answers, line);
  verdict_print(line, s->options->json);
  // A host may be here for the display, the keys or another slot alone.
  const bool served_others = verdict.kind == VERDICT_EMPTY && s->commands > 0;
  return !scripted ? EXIT_BAD_INPUT : served_others ? EXIT_HELD : verdict_exit_status(&verdict);
}

static int reader_main(int argc, char **argv) {
  server_options options = {.session.trace = {.title = "reader"}};
  command_line line = {
      .usage = "reader --pty LINK [options]",
      .description =
          "Serves the GemCore reader on a pseudo-terminal, over GBP and TLP224, until Ctrl-C.\n"
          "Type help while it runs to see how to insert and remove cards and press keys."};
  options_add_group(&line, OPTIONS, &options);
  session_add_options(&line, &options.session);
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  if (options.link == NULL) {
    error_set(&error, "reader needs --pty LINK");
    return error_report(&error);
  }
  interrupt_catch();
  server *s = allocated(malloc(sizeof *s));
  int status = EXIT_BAD_INPUT;
  if (server_open(s, &options, &error)) {
    status = serve(s);
    server_close(s);
  } else {
    error_report(&error);
  }
  free(s);
  return status;
}

const command reader_command = {"reader", "serve the reader on a pseudo-terminal", reader_main};
