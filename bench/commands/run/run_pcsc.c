#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/run/pcsc_commands.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/pcsc/play.h"
#include "memosim/bench/sim/script/transcript.h"
#include "memosim/bench/support/interrupt.h"

#define OPTION_VALUES pcsc_options
const option_spec PCSC_OPTIONS[] = {
    {"--pcsc", "NAME", "the PC/SC reader whose name contains NAME", OPTION(TEXT, reader)},
    {"--image", "FILE", "gives the card's codes (default: the sample card's)",
     OPTION(INPUT, image)},
    {"--limits", "datasheet", "a real card is always judged so", OPTION(CHOICE, limits)},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {"--junit", "FILE", "write a JUnit report", OPTION(OUTPUT, junit)},
    {0}};
const option_spec PCSC_POINTER[] = {
    {"--pcsc", "NAME", "judge the card in a PC/SC reader; add --help for the options then",
     OPTION(TEXT, reader)},
    {0}};

static const option_spec QUIET_OPTION[] = {
    {"--quiet", NULL, "print only failures, differences and the verdict", .type = OPTION_FLAG},
    {0}};

bool pcsc_is_asked_for(int argc, char **argv) {
  for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++) {
    if (strcmp(argv[i], "--pcsc") == 0 || strncmp(argv[i], "--pcsc=", strlen("--pcsc=")) == 0) {
      return true;
    }
  }
  return false;
}

static void print_finding(const transcript *t, const char *kind, size_t line, const char *text,
                          const finding *found) {
  if (t->json) {
    cJSON *object = json_line(kind);
    json_add_count(object, "line", line);
    json_add_text(object, "text", text);
    if (found != NULL) {
      finding_add_json(found, object);
    }
    json_write_line(stdout, object);
  } else {
    printf("%s:%zu: %s: %s\n", t->script_name, line, kind, text);
  }
}

static void on_difference(void *self, size_t line, const char *text) {
  print_finding(self, "difference", line, text, NULL);
}

static int conclude(const pcsc_play *play, transcript *t, bool finished) {
  const bool broke = play->failure_line != 0;
  const error_text why = finding_words(&play->findings.first);
  if (broke) {
    print_finding(t, "violation", play->failure_line, why.text, &play->findings.first);
  }
  if (play->card->is_lost) {
    error_report(&play->card->loss);
  }
  const bool is_empty =
      play->exchanges == 0 || session_findings_are_void(&play->findings, play->expectations);
  run_verdict verdict = verdict_of(broke || play->failures != 0 ? VERDICT_FAIL
                                   : !finished                  ? VERDICT_INTERRUPTED
                                   : is_empty                   ? VERDICT_EMPTY
                                                                : VERDICT_PASS);
  verdict_say(&verdict, "on the card in '%s', %" PRIu64 " of %" PRIu64 " expectations held",
              play->card->reader, play->expectations - play->failures, play->expectations);
  cJSON *line = pcsc_play_conclude(play, &verdict);
  json_add_count(line, "expectations", play->expectations);
  json_add_count(line, "failures", play->failures);
  junit_case(&t->junit, "chip", broke ? why.text : NULL, verdict.text);
  error_text error;
  if (!verdict_commit(&verdict, &t->junit, (atomic_file *[]){NULL}, &error)) {
    cJSON_Delete(line);
    return error_report(&error);
  }
  verdict_print(line, t->json);
  return interrupt_signal() != 0 ? 128 + interrupt_signal()
         : play->card->is_lost   ? EXIT_BAD_INPUT
                                 : verdict_exit_status(&verdict);
}

int run_pcsc_main(int argc, char **argv) {
  pcsc_options options = {0};
  transcript t = {0};
  command_line line = {
      .usage = "run SCRIPT --pcsc NAME [options]",
      .description = "Plays a script on a real card, and does not undo what it does.",
      .groups = {{PCSC_OPTIONS, &options}, {QUIET_OPTION, &t.quiet}},
      .operand_type = OPTION_INPUT,
      .operand_name = "the script",
      .min_operands = 1,
      .max_operands = 1};
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  script steps;
  if (!script_load(&steps, line.operands[0], "memo", &error)) {
    return error_report(&error);
  }
  t.script_name = steps.name;
  t.json = options.json;
  pcsc_card card = {0};
  pcsc_play play = {&card, .listener = transcript_listener(&t), .on_difference = on_difference};
  const bool ready = pcsc_can_play(&steps, &error) &&
                     memo_image_load(options.image, play.contents.words, &error) &&
                     junit_open(&t.junit, options.junit, steps.name, &error) &&
                     pcsc_open(&card, options.reader, &error) &&
                     custody_survey(&card, &play.contents, &error);
  interrupt_catch();
  const int status =
      ready ? conclude(&play, &t, pcsc_play_script(&play, &steps)) : error_report(&error);
  pcsc_close(&card);
  junit_abandon(&t.junit);
  script_free(&steps);
  return status;
}
