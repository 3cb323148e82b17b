// Runs each attempt at a proof in a process of its own, which its budget may end at any point.
#include "memosim/bench/memo/prove/proof.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "memosim/bench/memo/prove/search.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/bench/support/progress.h"

// A second job helps only an attempt that is in trouble, so it waits for that.
enum { HEAD_START_S = 90, POLL_MICROSECONDS = 20000, EXIT_NO_MEMORY = 4, DEEP_STEPS = 64 };

typedef struct attempt {
  pid_t process;  // 0 once it is over
  proof *result;  // shared with it
} attempt;

static void run_out_of_memory(void) {
  _exit(EXIT_NO_MEMORY);
}

static void count_paths(const transitions *t) {
  proof *result = ((const search *)t)->result;
  result->paths = t->exploration.paths;
  result->cycles = t->exploration.cycles;
}

static void work(const proved_chip *chip, const proof_plan *plan, layout order, proof *result) {
  search *s = allocated(calloc(1, sizeof *s));
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = (time_t)plan->seconds}, NULL);
  s->result = result;
  s->transitions.show_progress = count_paths;
  variables_start(&s->transitions.v, order, chip->circuit.first_gate, plan->megabytes,
                  run_out_of_memory);
  const char *obstacle = transitions_find(&s->transitions, chip, order);
  if (obstacle != NULL) {
    error_set(&result->obstacle, "%s", obstacle);
  } else {
    search_run(s);
  }
  _exit(EXIT_HELD);
}

static uint64_t megabytes_of(pid_t process) {
  char *path = formatted("/proc/%d/statm", (int)process);
  FILE *file = fopen(path, "r");
  char line[128] = "";
  const char *resident =
      file != NULL && fgets(line, sizeof line, file) != NULL ? strchr(line, ' ') : NULL;
  if (file != NULL) {
    fclose(file);
  }
  free(path);
  return resident != NULL ? strtoul(resident, NULL, 10) * (uint64_t)getpagesize() >> 20 : 0;
}

static time_t seconds_of(pid_t process) {
  clockid_t clock = 0;
  struct timespec used = {0};
  return clock_getcpuclockid(process, &clock) == 0 && clock_gettime(clock, &used) == 0 ? used.tv_sec
                                                                                       : 0;
}

static void watch(attempt *a, const proof_plan *plan, bool stops) {
  const bool is_too_large = megabytes_of(a->process) > plan->megabytes;
  int status = 0;
  if (stops || is_too_large) {
    kill(a->process, SIGKILL);
  }
  if (waitpid(a->process, &status, stops || is_too_large ? 0 : WNOHANG) != a->process) {
    return;
  }
  a->process = 0;
  if (is_too_large || (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_NO_MEMORY)) {
    error_set(&a->result->obstacle, "it needs more than %" PRIu64 " MB (--megabytes)",
              plan->megabytes);
  } else if (WIFSIGNALED(status) && WTERMSIG(status) == SIGPROF) {
    error_set(&a->result->obstacle, "it needs more than %" PRIu64 " CPU s (--seconds)",
              plan->seconds);
  } else if (status != 0) {
    error_set(&a->result->obstacle, "its process was stopped, or died (wait status %d)", status);
  }
}

static bool is_refuted(const proof *p) {
  bool refuted = false;
  for (property own = 0; own < PROPERTIES; own++) {
    refuted |= p->claims[own].standing == CLAIM_REFUTED;
  }
  return refuted;
}

// Whether another order of the variables would tell no more.
static bool is_final(const attempt *a, layout order) {
  const proof *p = a->result;
  const bool has_ended = (p->has_closed && *p->obstacle.text == '\0') || p->steps >= DEEP_STEPS;
  return a->process == 0 && (is_refuted(p) || (order != LAYOUT_FIXED_WORDS && has_ended));
}

static void start(attempt *a, const proved_chip *chip, const proof_plan *plan, layout order) {
  void *shared =
      mmap(NULL, sizeof(proof), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  a->result = allocated(shared != MAP_FAILED ? shared : NULL);
  fflush(NULL);
  a->process = fork();
  if (a->process == 0) {
    work(chip, plan, order, a->result);
  } else if (a->process < 0) {
    a->process = 0;
    error_set(&a->result->obstacle, "no process could be started");
  }
}

static void show_progress(progress *shown, const attempt *a, layout order) {
  char what[96];
  snprintf(what, sizeof what, "attempts: %" PRIu64 " paths, sequences of %" PRIu64 " steps",
           a->result->paths, a->result->steps);
  progress_show(shown, order + 1, what);
}

static void supervise(const proved_chip *chip, const proof_plan *plan, proof *result) {
  attempt attempts[LAYOUTS] = {0};
  const attempt *final = NULL;
  progress shown = progress_start(LAYOUTS);
  shown.is_uneven = true;
  layout started = 0;
  for (uint64_t running = 0;
       final == NULL && interrupt_signal() == 0 && (running != 0 || started < LAYOUTS);) {
    if (started < LAYOUTS &&
        (running == 0 ||
         (running < plan->jobs && (attempts[started - 1].process == 0 ||
                                   seconds_of(attempts[started - 1].process) >= HEAD_START_S)))) {
      start(&attempts[started], chip, plan, started);
      started++;
    }
    usleep(POLL_MICROSECONDS);
    show_progress(&shown, &attempts[started - 1], started - 1);
    running = 0;
    for (layout order = started; order-- > 0;) {
      if (attempts[order].process != 0) {
        watch(&attempts[order], plan, false);
      }
      running += attempts[order].process != 0;
      final = is_final(&attempts[order], order) ? &attempts[order] : final;
    }
  }
  progress_pause(&shown);
  for (attempt *a = attempts; a < attempts + started; a++) {
    if (a->process != 0) {
      watch(a, plan, true);
    }
    if (a == (final != NULL ? final : attempts)) {
      memcpy(result, a->result, sizeof *result);
    }
    munmap(a->result, sizeof(proof));
  }
}

bool proof_run(const proof_plan *plan, proof *result, error_text *error) {
  proved_chip *chip = allocated(calloc(1, sizeof *chip));
  chip->dut = plan->dut;
  const bool opens = proved_chip_open(chip, error);
  if (opens && proved_chip_load(chip, &result->obstacle)) {
    *result->obstacle.text = '\0';
    interrupt_catch();
    supervise(chip, plan, result);
  }
  result->eeprom_cycles = chip->has_array ? 0 : chip->eeprom_cycles;
  circuit_free(&chip->circuit);
  free(chip);
  return opens;
}
