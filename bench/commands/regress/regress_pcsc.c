#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "memosim/bench/commands/run/pcsc_commands.h"
#include "memosim/bench/memo/fixture.h"
#include "memosim/bench/memo/memo_image.h"
#include "memosim/bench/memo/pcsc/lives.h"
#include "memosim/bench/memo/pcsc/play.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/progress.h"

// Unlocking and putting back each write a word once. A Memo's words bear 100,000 writes.
enum { CUSTODY_WRITES = 2, DEFAULT_MAX_WRITES = 1000, DEFAULT_LIVES = 20, DIFFERENCES_SHOWN = 10 };

typedef struct campaign {
  pcsc_options common;
  uint64_t seed, count, max_writes;
  const char *saved_path, *restore, *failures_folder;

  pcsc_card card;
  pcsc_play play;
  junit junit;
  uint32_t saved[DATASHEET_WORDS];
  uint64_t life, lives_played, most_writes;
  bool is_worn;
} campaign;

#define OPTION_VALUES campaign
static const option_spec OPTIONS[] = {
    {"--seed", "S", "picks the lives (default: 1)", OPTION(NUMBER, seed), 0, UINT64_MAX},
    {"--count", "N", "how many lives (default: 20)", OPTION(NUMBER, count), 1, 1000000},
    {"--max-writes", "N", "stop before any word is written more often (default: 1000)",
     OPTION(NUMBER, max_writes), 1, 1000000},
    {"--saved", "FILE", "a new file for the card's words (default: card-DATE-TIME.hex)",
     OPTION(OUTPUT, saved_path)},
    {"--restore", "FILE", "only put the words of such a file back", OPTION(INPUT, restore)},
    {"--failures", "FOLDER", "where a failure's script is saved (default: regress-failures)",
     OPTION(OUTPUT, failures_folder)},
    {0}};

static void say_how_to_restore(const campaign *c, const char *start) {
  fprintf(stderr, "memosim: %s: ", start);
  markup_write_shell_word(stderr, program_invocation_name);
  fputs(" regress --pcsc ", stderr);
  markup_write_shell_word(stderr, c->common.reader);
  fputs(" --restore ", stderr);
  markup_write_shell_word(stderr, c->saved_path);
  fputc('\n', stderr);
}

static void print_finding(const campaign *c, const char *kind, const char *text,
                          const char *replay) {
  if (!c->common.json) {
    printf("life %" PRIu64 ": %s: %s\n%s%s%s", c->life, kind, text,
           replay ? "  replay, with --rtl and your chip: " : "", replay ? replay : "",
           replay ? "\n" : "");
    return;
  }
  cJSON *line = json_line(kind);
  json_add_count(line, "life", c->life);
  json_add_text(line, "text", text);
  if (replay != NULL) {
    json_add_text(line, "command", replay);
    finding_add_json(&c->play.findings.first, line);
  }
  json_write_line(stdout, line);
}

static void on_difference(void *self, size_t line, const char *text) {
  const campaign *c = self;
  (void)line;
  if (c->common.json || c->play.differences <= DIFFERENCES_SHOWN) {
    print_finding(c, "difference", text, NULL);
  }
}

// The life up to its failure, from the words that the card then had. Shrinking would wear the card.
static void report_failure(const campaign *c, const char *text, const memo_eeprom *start) {
  char *path = formatted("%s/pcsc-seed-%" PRIu64 "-life-%" PRIu64 ".script", c->failures_folder,
                         c->seed, c->life);
  const error_text why = finding_words(&c->play.findings.first);
  const char *end = text;
  for (size_t line = 0; line < c->play.failure_line; line++) {
    end = strchr(end, '\n') + 1;
  }
  atomic_file file;
  error_text error;
  mkdir(c->failures_folder, 0777);
  const bool opened = atomic_file_open(&file, path, &error);
  if (opened) {
    fchmod(fileno(file.stream), 0600);  // it has the card's codes
    fputs("# A life that failed on a card in a PC/SC reader.\n", file.stream);
    fixture_write_setup(file.stream, start);
    fprintf(file.stream, "%.*s# Here %s\n", (int)(end - text), text, why.text);
  }
  char *replay = NULL;
  if (opened && atomic_file_commit(&file, &error)) {
    replay = session_replay_command(path, &(session_options){.card.dut.limits = LIMITS_DATASHEET});
  } else {
    error_warn("%s", error.text);
  }
  print_finding(c, "violation", why.text, replay);
  free(replay);
  free(path);
}

// False if it is the last.
static bool play_life(campaign *c, uint64_t writes[DATASHEET_WORDS]) {
  char *text = pcsc_life_write(c->seed, c->life, c->saved, writes);
  uint64_t most_writes = 0;
  for (unsigned address = 0; address < DATASHEET_WORDS; address++) {
    most_writes = writes[address] > most_writes ? writes[address] : most_writes;
  }
  c->is_worn = most_writes + CUSTODY_WRITES > c->max_writes;
  script steps = {0};
  error_text error;
  memo_eeprom start;
  memo_eeprom_init(&start, c->play.contents.words);
  const bool finished = !c->is_worn &&
                        script_parse(&steps, "life", text, strlen(text), "memo", &error) &&
                        pcsc_play_script(&c->play, &steps);
  c->most_writes = c->is_worn ? c->most_writes : most_writes;
  const bool failed = c->play.failure_line != 0;
  if (failed) {
    report_failure(c, text, &start);
  }
  if (finished || failed) {
    const error_text why = finding_words(&c->play.findings.first);
    char name[32];
    snprintf(name, sizeof name, "life %" PRIu64, c->life);
    junit_case(&c->junit, name, failed ? why.text : NULL, NULL);
    c->lives_played++;
  }
  script_free(&steps);
  free(text);
  return finished && !failed;
}

static int conclude(campaign *c, bool is_put_back, int signal_number) {
  const bool is_cut_short = signal_number != 0 || c->card.is_lost;
  run_verdict verdict =
      verdict_of(c->play.failure_line != 0 || (!is_put_back && !c->card.is_lost) ? VERDICT_FAIL
                 : is_cut_short                         ? VERDICT_INTERRUPTED
                 : c->play.findings.judged_replies == 0 ? VERDICT_EMPTY
                 : c->is_worn                           ? VERDICT_PARTIAL
                                                        : VERDICT_PASS);
  verdict_say(&verdict,
              "%" PRIu64 " of %" PRIu64 " lives ran on the card in '%s'%s; its words are %s",
              c->lives_played, c->count, c->card.reader,
              c->is_worn ? ", as --max-writes allows no more" : "",
              is_put_back ? "as they were" : "NOT put back");
  verdict_say(&verdict, ", and none was written more than %" PRIu64 " times",
              c->most_writes + CUSTODY_WRITES);
  cJSON *line = pcsc_play_conclude(&c->play, &verdict);
  json_add_count(line, "lives", c->lives_played);
  json_add_count(line, "most_writes", c->most_writes + CUSTODY_WRITES);
  json_add_text(line, "saved", c->saved_path);
  cJSON_AddBoolToObject(line, "put_back", is_put_back);
  error_text error;
  if (!verdict_commit(&verdict, &c->junit, (atomic_file *[]){NULL}, &error)) {
    cJSON_Delete(line);
    return error_report(&error);
  }
  verdict_print(line, c->common.json);
  return signal_number != 0 ? 128 + signal_number
         : c->card.is_lost  ? EXIT_BAD_INPUT
                            : verdict_exit_status(&verdict);
}

static int play_lives(campaign *c) {
  error_text error;
  card_contents *contents = &c->play.contents;
  if (access(c->saved_path, F_OK) == 0) {
    error_set(&error,
              "%s exists, and may be all that is left of a card; name another file with "
              "--saved",
              c->saved_path);
    return error_report(&error);
  }
  if (!junit_open(&c->junit, c->common.junit, "regress", &error) ||
      !custody_survey(&c->card, contents, &error) || !custody_unlock(&c->card, contents, &error) ||
      !custody_save(c->saved_path, contents->words, &error)) {
    return error_report(&error);
  }
  memcpy(c->saved, contents->words, sizeof c->saved);
  say_how_to_restore(c, "the card's words are saved. If this run cannot put them back");
  uint64_t writes[DATASHEET_WORDS] = {0};
  progress shown = progress_start(c->count);
  for (c->life = 1; c->life <= c->count && !ferror(stdout) && play_life(c, writes); c->life++) {
    progress_show(&shown, c->life, "lives");
  }
  progress_pause(&shown);
  const int signal_number = interrupt_signal();
  if (signal_number != 0) {
    fputs("memosim: putting the card's words back\n", stderr);
  }
  const bool is_put_back = custody_put_back(&c->card, c->saved, true, &(unsigned){0}, &error);
  if (!is_put_back) {
    fprintf(stderr, "memosim: the card's words are not put back: %s\n", error.text);
    say_how_to_restore(c, "with the card in the reader, try");
  }
  return conclude(c, is_put_back, signal_number);
}

static int restore(campaign *c) {
  error_text error;
  unsigned written = 0;
  if (!custody_put_back(&c->card, c->play.contents.words, false, &written, &error)) {
    return error_report(&error);
  }
  run_verdict verdict = verdict_of(VERDICT_PASS);
  verdict_say(&verdict, "the card holds the saved words again; %u had to be written", written);
  verdict_print(verdict_json(&verdict), c->common.json);
  return EXIT_HELD;
}

int regress_pcsc_main(int argc, char **argv) {
  char dated_path[64];
  strftime(dated_path, sizeof dated_path, "card-%Y%m%d-%H%M%S.hex",
           localtime(&(time_t){time(NULL)}));
  campaign c = {.seed = 1,
                .count = DEFAULT_LIVES,
                .max_writes = DEFAULT_MAX_WRITES,
                .saved_path = dated_path,
                .failures_folder = "regress-failures"};
  c.play = (pcsc_play){&c.card, .listener.self = &c, .on_difference = on_difference,
                       .stops_at_failure = true};
  command_line line = {
      .usage = "regress --pcsc NAME [options]",
      .description = "Plays random lives on a real card in issuer mode, and puts its words back.",
      .groups = {{PCSC_OPTIONS, &c.common}, {OPTIONS, &c}}};
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  interrupt_catch();
  const char *image = c.restore != NULL ? c.restore : c.common.image;
  const bool ready = memo_image_load(image, c.play.contents.words, &error) &&
                     pcsc_open(&c.card, c.common.reader, &error);
  const int status = !ready              ? error_report(&error)
                     : c.restore != NULL ? restore(&c)
                                         : play_lives(&c);
  pcsc_close(&c.card);
  junit_abandon(&c.junit);
  return status;
}
