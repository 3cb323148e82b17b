#include "memosim/bench/support/jobs.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/support/interrupt.h"
#include "memosim/tests/support/check.h"

enum { ITEMS = 200, NEVER = ITEMS + 1 };

typedef struct tally {
  uint64_t taken, stop_at, die_at, interrupt_at;
  bool *finished;  // shared with the workers
  bool survives;
  uint64_t hang_at, deaths;
} tally;

// From nothing to more than a pipe holds.
static size_t size_of(uint64_t item) {
  return item % 50 == 7 ? 300000 : item % 5;
}

static void work(void *context, uint64_t item, FILE *result) {
  if (item == ((tally *)context)->die_at) {
    raise(SIGKILL);
  }
  while (item != 0 && item == ((tally *)context)->hang_at) {
    pause();
  }
  usleep(item % 16 == 0 ? 2000 : 0);  // so that later items overtake this one
  for (size_t i = 0; i < size_of(item); i++) {
    fputc((int)item, result);
  }
}

static bool take(void *context, uint64_t item, const void *result, size_t size) {
  tally *t = context;
  const uint8_t *bytes = result;
  CHECK_EQ(item, t->taken++);
  CHECK_EQ(size, size_of(item));
  CHECK(bytes[size] == 0 && (size == 0 || (bytes[0] == item && bytes[size - 1] == item)));
  if (item == t->interrupt_at) {
    raise(SIGINT);
  }
  return item != t->stop_at;
}

static bool take_death(void *context, uint64_t item, const char *cause) {
  tally *t = context;
  CHECK_EQ(item, t->die_at);
  CHECK_EQ(item, t->taken++);
  CHECK_CONTAINS(cause, "Killed");
  t->deaths++;
  return true;
}

static void on_wait(void *context, uint64_t item) {
  if (item != 0 && item == ((tally *)context)->hang_at) {
    raise(SIGTERM);
  }
}

static void finish(void *context, unsigned worker) {
  ((tally *)context)->finished[worker] = true;
}

// Holds several items, and ends the newest first.
static void work_on_many(void *context, jobs_queue *queue) {
  enum { HELD = 37 };
  uint64_t items[HELD];
  for (unsigned count = HELD; count == HELD;) {
    for (count = 0; count < HELD && jobs_claim(queue, &items[count]); count++) {
    }
    for (unsigned i = count; i-- > 0;) {
      char *result = NULL;
      size_t size = 0;
      FILE *out = open_memstream(&result, &size);
      work(context, items[i], out);
      fclose(out);
      const bool going = jobs_deliver(queue, items[i], result, size);
      free(result);
      if (!going) {
        return;
      }
    }
  }
}

static bool out_of_order;

static bool run(tally *t, unsigned jobs, unsigned *finished, error_text *error) {
  t->finished = mmap(NULL, JOBS_MAX, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  const bool ran =
      jobs_run(&(jobs_plan){ITEMS, jobs, work, take, finish, t, out_of_order ? work_on_many : NULL,
                            t->survives ? take_death : NULL, on_wait},
               error);
  *finished = 0;
  for (unsigned i = 0; i < JOBS_MAX; i++) {
    *finished += t->finished[i];
  }
  munmap(t->finished, JOBS_MAX);
  CHECK(waitpid(-1, NULL, WNOHANG) < 0);  // no worker is left
  return ran;
}

int main(void) {
  error_text error;
  unsigned finished = 0;
  for (unsigned trial = 0; trial < 6; trial++) {
    const unsigned jobs = trial % 3 * 2 + 1;
    out_of_order = trial < 3;
    check_context("%u jobs%s", jobs, out_of_order ? ", out of order" : "");
    tally whole = {0, NEVER, NEVER, NEVER, .finished = NULL};
    CHECK(run(&whole, jobs, &finished, &error) && whole.taken == ITEMS && finished == jobs);
    tally stopped = {0, 20, NEVER, NEVER, .finished = NULL};
    CHECK(run(&stopped, jobs, &finished, &error) && stopped.taken == 21);
    tally lost_one = {0, NEVER, 90, NEVER, .survives = true};
    CHECK(run(&lost_one, jobs, &finished, &error) && lost_one.taken == ITEMS);
    CHECK_EQ(lost_one.deaths, 1);
  }
  check_context("a worker dies");
  tally died = {0, NEVER, 90, NEVER, .finished = NULL};
  CHECK(!run(&died, 3, &finished, &error) && died.taken == 90);
  CHECK_CONTAINS(error.text, "after 90 of 200 items: Killed");

  check_context("Ctrl-C");
  interrupt_catch();
  tally interrupted = {0, NEVER, NEVER, 30, .finished = NULL};
  CHECK(run(&interrupted, 2, &finished, &error) && interrupted.taken == 31);

  check_context("SIGTERM, while the only job hangs");
  interrupt_forget();
  tally hung = {0, NEVER, NEVER, NEVER, .survives = true, .hang_at = 40};
  CHECK(run(&hung, 1, &finished, &error) && hung.taken == 40 && interrupt_signal() == SIGTERM);
  return check_verdict();
}
