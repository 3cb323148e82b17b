#include "memosim/bench/support/jobs.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "memosim/bench/support/interrupt.h"

// A signal can arrive just before poll() starts to wait.
enum { INTERRUPT_POLL_MS = 200 };

// In place of a result's size: its item is only begun; or its bytes are the cause of a death.
#define BEGUN SIZE_MAX
#define DIED SIZE_MAX

typedef struct heading {
  uint64_t item;
  size_t size;
} heading;

typedef struct worker {
  pid_t pid;  // 0 once it has been waited for
  int pipe;
  bool has_heading;  // of its next result, whose bytes are still in the pipe
  heading next;
  uint64_t *begun;  // the items that it owes
  size_t begun_count;
  bool goes_singly;  // through those, which an earlier worker left
} worker;

// Puts results in order, and has them taken.
typedef struct backlog {
  const jobs_plan *plan;
  uint64_t next_item;
  bool stopped;
  struct early_result {
    char *bytes;  // NULL until it comes
    size_t size;
  } * ring;
  size_t capacity;
} backlog;

struct jobs_queue {
  const jobs_plan *plan;
  _Atomic uint64_t *unclaimed;
  FILE *pipe;     // to the caller,
  backlog *here;  // unless the caller is the one worker
};

typedef struct pool {
  const jobs_plan *plan;
  _Atomic uint64_t *unclaimed;  // shared: the first item that no worker has begun
  worker workers[JOBS_MAX];
  unsigned count;
  backlog results;
  char *failure;  // the cause of the first death that ends the run
} pool;

// Those that this process may use.
static unsigned core_count(void) {
  cpu_set_t cores;
  const int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
  return count < JOBS_MAX ? (unsigned)count : JOBS_MAX;
}

static void make_room(backlog *b, uint64_t item) {
  if (item - b->next_item < b->capacity) {
    return;
  }
  const size_t capacity = 2 * (item - b->next_item + 1);
  struct early_result *ring = allocated(calloc(capacity, sizeof *ring));
  for (uint64_t each = b->next_item; each < b->next_item + b->capacity; each++) {
    ring[each % capacity] = b->ring[each % b->capacity];
  }
  free(b->ring);
  b->ring = ring;
  b->capacity = capacity;
}

// Frees the bytes, once they are taken.
static void backlog_add(backlog *b, uint64_t item, char *bytes, size_t size) {
  make_room(b, item);
  b->ring[item % b->capacity] = (struct early_result){bytes, size};
  for (struct early_result *due = NULL;
       !b->stopped && (due = &b->ring[b->next_item % b->capacity])->bytes != NULL; b->next_item++) {
    const jobs_plan *plan = b->plan;
    b->stopped =
        interrupt_signal() != 0 ||
        !(due->size == DIED ? plan->take_death(plan->context, b->next_item, due->bytes)
                            : plan->take(plan->context, b->next_item, due->bytes, due->size));
    free(due->bytes);
    due->bytes = NULL;
  }
}

static void backlog_free(backlog *b) {
  for (size_t i = 0; i < b->capacity; i++) {
    free(b->ring[i].bytes);
  }
  free(b->ring);
}

static uint64_t worker_count(const jobs_plan *plan) {
  const uint64_t jobs = plan->jobs != 0 ? plan->jobs : core_count();
  return jobs < plan->count ? jobs : plan->count;
}

uint64_t jobs_share(const jobs_queue *queue) {
  return (queue->plan->count - 1) / worker_count(queue->plan) + 1;
}

static void flush_pipe(FILE *pipe) {
  if (fflush(pipe) != 0) {
    _exit(EXIT_FAILURE);
  }
}

// The last result goes along with the claim, in one write.
bool jobs_claim(jobs_queue *queue, uint64_t *item) {
  *item = atomic_fetch_add(queue->unclaimed, 1);
  const bool exists = *item < queue->plan->count;
  if (queue->pipe != NULL) {
    fwrite(&(heading){*item, BEGUN}, sizeof(heading), exists, queue->pipe);
    flush_pipe(queue->pipe);
  }
  return exists;
}

bool jobs_deliver(jobs_queue *queue, uint64_t item, const void *result, size_t size) {
  backlog *here = queue->here;
  if (here != NULL) {
    backlog_add(here, item, memcpy(allocated(calloc(1, size + 1)), result, size), size);
    here->stopped = here->stopped || interrupt_signal() != 0;
    return !here->stopped;
  }
  fwrite(&(heading){item, size}, sizeof(heading), 1, queue->pipe);
  fwrite(result, 1, size, queue->pipe);
  return true;
}

static bool work_on_one(jobs_queue *queue, uint64_t item) {
  char *result = NULL;
  size_t size = 0;
  FILE *out = allocated(open_memstream(&result, &size));
  queue->plan->work(queue->plan->context, item, out);
  allocated(fclose(out) == 0 ? result : NULL);
  const bool going = jobs_deliver(queue, item, result, size);
  free(result);
  return going;
}

static void work(jobs_queue *queue) {
  const jobs_plan *plan = queue->plan;
  if (plan->work_on_many != NULL) {
    plan->work_on_many(plan->context, queue);
    return;
  }
  for (uint64_t item = 0; jobs_claim(queue, &item) && work_on_one(queue, item);) {
  }
}

static void run_here(const jobs_plan *plan) {
  _Atomic uint64_t unclaimed = 0;
  backlog results = {.plan = plan};
  work(&(jobs_queue){plan, &unclaimed, .here = &results});
  if (!results.stopped && plan->finish != NULL) {
    plan->finish(plan->context, 0);
  }
  backlog_free(&results);
}

// It leaves by _exit, which does not flush the streams that it shares with the caller.
static _Noreturn void be_worker(const pool *p, const worker *w, int pipe_end, pid_t caller) {
  signal(SIGINT, SIG_IGN);  // the caller hears Ctrl-C too, and decides
  signal(SIGTERM, SIG_IGN);
  signal(SIGHUP, SIG_IGN);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  FILE *out = fdopen(pipe_end, "w");
  if (out == NULL || getppid() != caller) {
    _exit(EXIT_FAILURE);
  }
  jobs_queue queue = {p->plan, p->unclaimed, .pipe = out};
  for (size_t i = 0; i < w->begun_count; i++) {
    work_on_one(&queue, w->begun[i]);
    flush_pipe(out);
  }
  work(&queue);
  flush_pipe(out);
  if (p->plan->finish != NULL) {
    p->plan->finish(p->plan->context, (unsigned)(w - p->workers));
  }
  _exit(EXIT_SUCCESS);
}

static bool start_worker(pool *p, worker *w, error_text *error) {
  int ends[2];
  if (pipe(ends) != 0) {
    return error_set(error, "cannot start a job: %s", strerror(errno));
  }
  const pid_t caller = getpid();
  fflush(NULL);  // or a worker that calls exit() would write what is buffered a second time
  const pid_t pid = fork();
  if (pid == 0) {
    close(ends[0]);
    be_worker(p, w, ends[1], caller);
  }
  if (pid < 0) {
    error_set(error, "cannot start a job: %s", strerror(errno));
    close(ends[0]);
  } else {
    *w = (worker){pid, ends[0], .begun = w->begun, w->begun_count, w->begun_count != 0};
  }
  close(ends[1]);
  return pid > 0;
}

static bool read_whole(int from, void *bytes, size_t size) {
  for (size_t done = 0; done < size;) {
    const ssize_t length = read(from, (char *)bytes + done, size - done);
    if (length == 0 || (length < 0 && errno != EINTR)) {
      return false;
    }
    done += length > 0 ? (size_t)length : 0;
  }
  return true;
}

// Returns its wait status.
static int reap(worker *w) {
  int status = 0;
  while (waitpid(w->pid, &status, 0) < 0 && errno == EINTR) {
  }
  close(w->pipe);
  w->pid = 0;
  w->has_heading = false;
  return status;
}

static void cross_off(worker *w, uint64_t item) {
  size_t kept = 0;
  for (size_t i = 0; i < w->begun_count; i++) {
    w->begun[kept] = w->begun[i];
    kept += w->begun[i] != item;
  }
  w->begun_count = kept;
  w->goes_singly = w->goes_singly && kept != 0;
}

static void take_end(pool *p, worker *w) {
  const int status = reap(w);
  if (status == 0 && w->begun_count == 0) {
    return;
  }
  const char *cause = WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited early";
  const bool goes_on = p->plan->take_death != NULL && w->begun_count != 0;
  if (goes_on && (w->goes_singly || p->plan->work_on_many == NULL)) {
    backlog_add(&p->results, w->begun[0], formatted("%s", cause), DIED);
    cross_off(w, w->begun[0]);
  }
  error_text ignored;
  if ((!goes_on || !start_worker(p, w, &ignored)) && p->failure == NULL) {
    p->failure = formatted("%s", cause);
    atomic_store(p->unclaimed, p->plan->count);
  }
}

static void read_heading(pool *p, worker *w) {
  if (!read_whole(w->pipe, &w->next, sizeof w->next)) {
    take_end(p, w);
  } else if (w->next.size == BEGUN) {
    w->begun = allocated(realloc(w->begun, (w->begun_count + 1) * sizeof *w->begun));
    w->begun[w->begun_count++] = w->next.item;
  } else {
    w->has_heading = true;
  }
}

static void read_result(pool *p, worker *w) {
  char *result = allocated(calloc(1, w->next.size + 1));
  w->has_heading = false;
  if (read_whole(w->pipe, result, w->next.size)) {
    cross_off(w, w->next.item);
    backlog_add(&p->results, w->next.item, result, w->next.size);
  } else {
    free(result);
    take_end(p, w);
  }
}

// Each worker's items rise, so the wanted one is the next in some pipe. If they need not rise, any
// will do. False if nothing more can come.
static bool listen_to_workers(pool *p) {
  const jobs_plan *plan = p->plan;
  struct pollfd watched[JOBS_MAX];
  bool any = false;
  for (unsigned i = 0; i < p->count; i++) {
    worker *w = &p->workers[i];
    if (w->has_heading && (w->next.item == p->results.next_item || plan->work_on_many != NULL)) {
      read_result(p, w);
      return true;
    }
    watched[i] = (struct pollfd){w->pid != 0 && !w->has_heading ? w->pipe : -1, POLLIN, 0};
    any |= watched[i].fd >= 0;
  }
  if (any && poll(watched, p->count, INTERRUPT_POLL_MS) >= 0 && plan->on_wait != NULL) {
    plan->on_wait(plan->context, p->results.next_item);
  }
  for (unsigned i = 0; any && i < p->count; i++) {
    if (watched[i].revents != 0) {
      read_heading(p, &p->workers[i]);
    }
  }
  return any;
}

static bool take_results(pool *p, error_text *error) {
  while (interrupt_signal() == 0 && !p->results.stopped) {
    if (!listen_to_workers(p)) {
      return (p->failure == NULL && p->results.next_item == p->plan->count) ||
             error_set(error, "a job died after %" PRIu64 " of %" PRIu64 " items: %s",
                       p->results.next_item, p->plan->count,
                       p->failure != NULL ? p->failure : "it exited early");
    }
  }
  return true;
}

bool jobs_run(const jobs_plan *plan, error_text *error) {
  const uint64_t jobs = worker_count(plan);
  if (jobs == 0 || (jobs == 1 && plan->take_death == NULL)) {
    run_here(plan);
    return true;
  }
  pool p = {plan, .results.plan = plan};
  void *shared =
      mmap(NULL, sizeof *p.unclaimed, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  p.unclaimed = allocated(shared != MAP_FAILED ? shared : NULL);
  bool ran = true;
  while (ran && p.count < jobs && p.count < JOBS_MAX) {
    ran = start_worker(&p, &p.workers[p.count++], error);
  }
  ran = ran && take_results(&p, error);
  backlog_free(&p.results);
  for (worker *w = p.workers; w < p.workers + p.count; w++) {
    if (w->pid != 0) {
      kill(w->pid, SIGKILL);
      reap(w);
    }
    free(w->begun);
  }
  free(p.failure);
  munmap(shared, sizeof *p.unclaimed);
  return ran;
}
