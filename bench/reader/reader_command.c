#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/cli/command.h"
#include "memosim/bench/reader/server.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/json_lines.h"

#define FIELD(name) offsetof(server_options, name)

static const option_spec OPTIONS[] = {
    {"--pty", "LINK", "make LINK a symbolic link to the reader's serial line", OPTION_TEXT,
     FIELD(link), 0, 0},
    {"--control", "FIFO", "read console lines from this named pipe, not standard input",
     OPTION_TEXT, FIELD(control), 0, 0},
    {"--no-card", NULL, "start with the card out of its slot", OPTION_FLAG, FIELD(no_card), 0, 0},
    {"--verbose", NULL, "print each command and its response", OPTION_FLAG, FIELD(verbose), 0, 0},
    {"--json", NULL, "print JSON Lines", OPTION_FLAG, FIELD(json), 0, 0},
    {0}};

static void write_verdict(const server *s, bool held, error_text *verdict) {
  const session *main = &s->main;
  const bool compared = main->memo != NULL && main->memo->sim == SIM_BOTH;
  error_set(verdict, "%s: %" PRIu64 " reader commands, %" PRIu64 " cycles%s",
            held ? "PASS" : "FAIL", s->commands, main->kernel.cycles,
            compared && !session_halted(main) ? " agreed in lockstep" : "");
}

static void print_verdict(const server *s, bool held, const char *text) {
  if (!s->options->json) {
    puts(text);
    return;
  }
  cJSON *object = json_line("verdict");
  json_add_text(object, "verdict", held ? "PASS" : "FAIL");
  json_add_count(object, "commands", s->commands);
  json_add_count(object, "cycles", s->main.kernel.cycles);
  json_write_line(stdout, object);
}

static int serve(server *s) {
  error_text text;
  error_text error;
  error_set(&text, "GemCore reader ready on %s (%s)", s->line.link, s->line.device);
  panel_say(&s->panel, "ready", text.text);
  if (!server_serve(s, &error)) {
    return error_report(&error);
  }
  session_end(&s->main);
  const bool held = !server_report_failure(s);
  write_verdict(s, held, &text);
  if (!session_finish(&s->main, held, text.text, s->options->json ? NULL : stdout, &error)) {
    return error_report(&error);
  }
  print_verdict(s, held, text.text);
  return held ? EXIT_HELD : EXIT_VIOLATED;
}

static int reader_main(int argc, char **argv) {
  server_options options = {.session.trace = {.mismatch_stem = "mismatch", .title = "reader"}};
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
