#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/explain/explain.h"
#include "memosim/bench/memo/prove/proof.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/jobs.h"

typedef struct prove_options {
  proof_plan plan;
  bool json;
  const char *junit, *scripts;
} prove_options;

#define OPTION_VALUES prove_options
static const option_spec OPTIONS[] = {
    {"--seconds", "N", "the CPU time of each of up to three attempts (default: 300)",
     OPTION(NUMBER, plan.seconds), 1, 10000000},
    {"--megabytes", "N", "the memory of each attempt (default: 1900)",
     OPTION(NUMBER, plan.megabytes), 16, 60000},
    {"--jobs", "N", "attempts to run at once (default: one for each core)",
     OPTION(NUMBER, plan.jobs), 1, JOBS_MAX},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, json)},
    {"--junit", "FILE", "write a JUnit report, one case a property", OPTION(OUTPUT, junit)},
    {"--scripts", "FOLDER", "where counterexamples go (default: prove-failures)",
     OPTION(OUTPUT, scripts)},
    {0}};

static const struct {
  const char *id, *title;
} CLAIM_NAMES[CLAIMS] = {
    {"headers", "Every header gets a lawful reply, and only the access that it has the right to"},
    {"codes", "Only the right code is accepted, and a wrong one is counted first"},
    {"data", "A Read sends the stored word; an Update stores the sent word and no other"},
    {"secrecy", "Nothing sent or stored depends on a code or on a word without its right"},
    {"purse", "After any cuts a balance is wholly old or new, and its CTC is lawful"},
    {"start-up", "The chip behaves the same whatever its registers hold at power-on"},
    {"timing", "No reply's time depends on a secret, beyond whether a guess was right"},
};

// How a claim is told.
typedef struct account {
  const char *result;
  char *text;     // NULL if it is proved
  char *command;  // that repeats its counterexample, or NULL
  explanation explanation;
} account;

static bool save(const char *folder, const char *path, const char *heading, const char *lines,
                 error_text *error) {
  if (mkdir(folder, 0777) != 0 && errno != EEXIST) {
    return error_set(error, "cannot make the folder %s: %s", folder, strerror(errno));
  }
  atomic_file file;
  if (!atomic_file_open(&file, path, error)) {
    return false;
  }
  fprintf(file.stream, "# %s\n%s", heading, lines);
  return atomic_file_commit(&file, error);
}

static bool save_counterexample(const prove_options *o, property own, const claim *c, account *a,
                                error_text *error) {
  enum { SCRIPT, TWIN, PAGE, WAVEFORM, FILES };
  static const char *const endings[FILES] = {".script", "-twin.script", ".html", ".fst"};
  char *paths[FILES];
  for (unsigned i = 0; i < FILES; i++) {
    paths[i] = formatted("%s/%s%s", o->scripts, CLAIM_NAMES[own].id, endings[i]);
  }
  session_options options = {.card.dut = o->plan.dut};
  options.card.dut.rtl_random_seed = c->random_seed;
  a->command = session_replay_command(paths[SCRIPT], &options);
  const bool saved =
      save(o->scripts, paths[SCRIPT], c->text, c->script, error) &&
      (*c->twin == '\0' ||
       save(o->scripts, paths[TWIN], "This passes, and differs only in what should not matter.",
            c->twin, error));
  if (saved && c->standing == CLAIM_REFUTED && own < PROPERTIES) {
    explain_script(
        c->script, paths[SCRIPT],
        (explain_request){
            .options = &options, .expectations = true, .page = paths[PAGE], .fst = paths[WAVEFORM]},
        &a->explanation);
  }
  for (unsigned i = 0; i < FILES; i++) {
    free(paths[i]);
  }
  return saved;
}

static void word_claim(const proof *p, property own, account *a) {
  const claim *c = &p->claims[own];
  a->result = c->standing == CLAIM_PROVED    ? "proved"
              : c->standing != CLAIM_REFUTED ? "not proved"
              : own < PROPERTIES             ? "refuted"
                                             : "noted";
  if (c->standing == CLAIM_REFUTED) {
    a->text = formatted("%s: %s", c->text, c->failure.text);
  } else if (*c->text != '\0') {
    a->text = formatted("it seems that %s, but no script showed that on Verilator", c->text);
  } else if (c->standing == CLAIM_OPEN) {
    a->text = formatted("%s", *p->obstacle.text != '\0'
                                  ? p->obstacle.text
                                  : "another property does not hold, or is in doubt");
  }
}

static void print_claim(const prove_options *o, property own, const claim *c, const account *a) {
  if (!o->json) {
    printf("%-9s %-11s %s\n", CLAIM_NAMES[own].id, a->result, CLAIM_NAMES[own].title);
    return;
  }
  cJSON *line = json_line(own < PROPERTIES ? "property" : "remark");
  json_add_text(line, "id", CLAIM_NAMES[own].id);
  json_add_text(line, "result", a->result);
  json_add_text(line, "title", CLAIM_NAMES[own].title);
  if (a->text != NULL) {
    json_add_text(line, "text", a->text);
  }
  if (a->command != NULL) {
    json_add_text(line, "command", a->command);
    json_add_text(line, "script", c->script);
  }
  explanation_add_json(&a->explanation, line);
  json_write_line(stdout, line);
}

static void print_counterexample(property own, const account *a) {
  printf("\n%s: %s\n", CLAIM_NAMES[own].id, a->text);
  explanation_print(&a->explanation, "  ", stdout);
  printf("  To see it again: %s\n", a->command);
  explanation_print_files(&a->explanation, "  ", stdout);
}

static run_verdict judge(const proof *p, const account *accounts, const unsigned *counts) {
  run_verdict v = verdict_of(interrupt_signal() != 0              ? VERDICT_INTERRUPTED
                             : counts[CLAIM_REFUTED] != 0         ? VERDICT_FAIL
                             : counts[CLAIM_PROVED] == PROPERTIES ? VERDICT_PASS
                                                                  : VERDICT_NOT_PROVED);
  verdict_say(&v, "%u of %d properties proved by the datasheet", counts[CLAIM_PROVED], PROPERTIES);
  for (property own = 0; own < CLAIMS; own++) {
    const claim *c = &p->claims[own];
    if (*c->text != '\0') {
      verdict_say(&v, "; %s %s: %s", CLAIM_NAMES[own].id, accounts[own].result,
                  c->standing == CLAIM_REFUTED ? c->text : accounts[own].text);
    }
  }
  verdict_say(&v, *p->obstacle.text != '\0' ? "; %s" : "%s", p->obstacle.text);
  if (p->has_closed) {
    verdict_say(&v, "; for every image and any number of commands, resets and cuts");
  } else if (p->steps != 0) {
    verdict_say(&v, "; the search went as far as %" PRIu64 " commands, resets and cuts in a row",
                p->steps);
  }
  if (p->steps != 0) {
    verdict_say(&v,
                ", at both speeds; the reader's timing is fixed and faultless, it waits for the "
                "EEPROM to rest, and cuts come between commands or in EEPROM operations");
    verdict_say(&v, p->eeprom_cycles != 0 ? " of %" PRIu64 " cycles" : "", p->eeprom_cycles);
  }
  return v;
}

static void print_verdict(const prove_options *o, const proof *p, const run_verdict *v,
                          const unsigned *counts) {
  cJSON *line = verdict_json(v);
  json_add_count(line, "properties", PROPERTIES);
  json_add_count(line, "proved", counts[CLAIM_PROVED]);
  json_add_count(line, "failures", counts[CLAIM_REFUTED]);
  cJSON_AddBoolToObject(line, "closed", p->has_closed);
  json_add_count(line, "steps", p->steps);
  json_add_count(line, "paths", p->paths);
  json_add_count(line, "cycles", p->cycles);
  fputs(o->json ? "" : "\n", stdout);
  verdict_print(line, o->json);
}

static int report(const prove_options *o, const proof *p, junit *cases) {
  account *accounts = allocated(calloc(CLAIMS, sizeof *accounts));
  unsigned counts[CLAIM_REFUTED + 1] = {0};
  error_text error;
  bool saved = true;
  for (property own = 0; own < CLAIMS; own++) {
    const claim *c = &p->claims[own];
    account *a = &accounts[own];
    word_claim(p, own, a);
    saved = saved && (*c->script == '\0' || save_counterexample(o, own, c, a, &error));
    print_claim(o, own, c, a);
    if (own < PROPERTIES) {
      counts[c->standing]++;
      junit_case(cases, CLAIM_NAMES[own].id, a->text,
                 a->command != NULL ? a->command : CLAIM_NAMES[own].title);
    }
  }
  const run_verdict v = judge(p, accounts, counts);
  for (property own = 0; own < CLAIMS; own++) {
    if (!o->json && accounts[own].command != NULL) {
      print_counterexample(own, &accounts[own]);
    }
    free(accounts[own].text);
    free(accounts[own].command);
  }
  free(accounts);
  saved = verdict_commit(&v, cases, (atomic_file *[]){NULL}, &error) && saved;
  print_verdict(o, p, &v, counts);
  return saved ? verdict_exit_status(&v) : error_report(&error);
}

static bool check_chip_options(const dut_options *dut, error_text *error) {
  const char *flag = dut->limits == LIMITS_RULINGS                   ? "--limits rulings"
                     : dut->sim == SIM_MODEL || dut->sim == SIM_BOTH ? "--sim but rtl"
                     : dut->profile != NULL                          ? "--profile"
                     : dut->rtl_random_seed != 0                     ? "--rtl-random-init"
                     : engine_is_outside(dut)                        ? "outside simulator"
                                                                     : NULL;
  return flag == NULL ||
         error_set(error, "prove holds the RTL's gates to the datasheet alone, and takes no %s",
                   flag);
}

static int prove_main(int argc, char **argv) {
  prove_options o = {
      {.seconds = 300, .megabytes = 1900, .jobs = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN)},
      .scripts = "prove-failures"};
  command_line line = {.usage = "prove [options]",
                       .description =
                           "Proves the RTL against the datasheet for every header, code, word and "
                           "torn bit. The exit status is 0 if all is proved, 1 for a "
                           "counterexample, and 3 if something is neither."};
  options_add_group(&line, DUT_OPTIONS, &o.plan.dut);
  options_add_group(&line, DUT_LIFE_OPTIONS, &o.plan.dut);
  options_add_group(&line, OPTIONS, &o);
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  error_text error;
  junit cases = {0};
  proof *p = allocated(calloc(1, sizeof *p));
  const bool is_ready =
      check_chip_options(&o.plan.dut, &error) && junit_open(&cases, o.junit, "prove", &error);
  o.plan.dut.limits = LIMITS_DATASHEET;
  const int status =
      is_ready && proof_run(&o.plan, p, &error) ? report(&o, p, &cases) : error_report(&error);
  junit_abandon(&cases);
  free(p);
  return status;
}

const command prove_command = {"prove", "prove the RTL for every code, word and torn bit",
                               prove_main};
