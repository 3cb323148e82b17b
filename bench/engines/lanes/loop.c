#include "memosim/bench/engines/lanes/loop.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/engines/lanes/chip.h"

enum { SLEEPERS_PER_WAKER = 12, MOST_WAITING_STEPS = 48 };
enum { WHEEL_SLOTS = 256, MOST_WAITING_TASKS = 16 * LANES_MAX };

typedef struct task {
  void (*run)(void *argument);
  void *argument;
  lanes_group *group;
  lanes_verdict *verdict;
} task;

lanes_view lanes;

static struct {
  uint64_t step;
  // By step: the lanes that may be due. One that sleeps for longer stays for another turn.
  uint64_t wheel[WHEEL_SLOTS][LANES_MAX_WORDS];
  uint64_t due_steps[LANES_MAX];
  uint64_t on_course[LANES_MAX_WORDS];
  struct lane_course {
    course course;
    uint64_t first_step;  // at its cycle 0
  } courses[LANES_MAX];
  lane *ready[LANES_MAX];
  unsigned first_ready, last_ready;
  lane all[LANES_MAX];
  lane *idle[LANES_MAX];
  unsigned idle_count;
  task *tasks;  // the newest is taken first, which keeps few of them alive
  size_t task_count, task_capacity;
  fiber main;
  task outside;
} loop;

static void make_ready(lane *own) {
  loop.ready[loop.last_ready++ % LANES_MAX] = own;
}

static inline void schedule(unsigned number, uint64_t step) {
  loop.due_steps[number] = step;
  loop.wheel[step % WHEEL_SLOTS][number / LANES_PER_WORD] |= 1ULL << number % LANES_PER_WORD;
}

// Plays the line's part for a sleeping lane. False if it must wake.
static inline bool keep_course(unsigned number, bool pull_changed, bool calls) {
  course *c = &loop.courses[number].course;
  const uint32_t cycles = (uint32_t)(loop.step - loop.courses[number].first_step);
  if (pull_changed) {
    c->pull_edges[c->pull_count++] = cycles;
    c->pulls = !c->pulls;
    planes_put_bit(&lanes.planes, PLANE_WANT_PULL, number, c->pulls);
    if (c->pulls && c->ahead.frame_cycles != 0 &&
        c->ahead.frame_cycles < c->ahead.cycles - cycles) {
      c->ahead.cycles = cycles + c->ahead.frame_cycles;
    }
  }
  if (calls || cycles == c->ahead.cycles || c->pull_count == COURSE_MOST_EDGES) {
    c->ahead.cycles = cycles;
    return false;
  }
  schedule(number, loop.courses[number].first_step + course_pass(c, cycles));
  planes_put_bit(&lanes.planes, PLANE_IO, number, c->ahead.level && !c->pulls);
  return true;
}

// `words` is a constant in each call, so that the compiler can unroll and vectorise the loops.
static inline void wake_lanes(size_t words) {
  const uint64_t *bits = lanes.planes.bits;
  const uint64_t heeded = lanes.plan.ignores_doubt ? 0 : UINT64_MAX;
  const uint64_t *slot = loop.wheel[loop.step % WHEEL_SLOTS];
  uint64_t changed[LANES_MAX_WORDS];
  uint64_t calling[LANES_MAX_WORDS];
  uint64_t any[LANES_MAX_WORDS];
  unsigned busy_words = 0;
  for (size_t word = 0; word < words; word++) {
    const uint64_t *p = &bits[word];
    changed[word] = p[PLANE_TICK * words] & (p[PLANE_PULL * words] ^ p[PLANE_WANT_PULL * words]);
    calling[word] = p[PLANE_TICK * words] &
                    (p[PLANE_READ * words] | p[PLANE_REQUEST * words] |
                     p[PLANE_ARRAY_CHANGED * words] | (p[PLANE_DOUBT * words] & heeded));
    any[word] = changed[word] | calling[word] | slot[word];
  }
  for (size_t word = 0; word < words; word++) {
    busy_words |= (unsigned)(any[word] != 0) << word;
  }
  for (; busy_words != 0; busy_words &= busy_words - 1) {
    const unsigned word = (unsigned)__builtin_ctz(busy_words);
    for (uint64_t left = any[word]; left != 0; left &= left - 1) {
      const unsigned number = word * LANES_PER_WORD + (unsigned)__builtin_ctzll(left);
      const uint64_t own = left & -left;
      if (((changed[word] | calling[word]) & own) == 0 && loop.due_steps[number] != loop.step) {
        continue;
      }
      loop.wheel[loop.due_steps[number] % WHEEL_SLOTS][word] &= ~own;
      if ((loop.on_course[word] & own) == 0 ||
          !keep_course(number, (changed[word] & own) != 0, (calling[word] & own) != 0)) {
        lanes.sleepers--;
        loop.due_steps[number] = loop.step;
        lanes.planes.bits[PLANE_TICK * words + word] &= ~own;
        make_ready(&loop.all[number]);
      }
    }
  }
}

// Steps and bench push each other's code out of the processor's caches. So a lane that wakes waits,
// with its clock stopped, until there are enough to be worth the change.
static void run_steps(void) {
  const lanes_code *code = lanes.plan.code;
  for (unsigned waited = 0;
       waited < MOST_WAITING_STEPS &&
       (loop.last_ready - loop.first_ready) * SLEEPERS_PER_WAKER < lanes.sleepers;
       waited += loop.first_ready != loop.last_ready) {
    code->step(lanes.planes.bits);
    code->find_strobes(lanes.planes.bits);
    loop.step++;
    if (code->words == LANES_MAX_WORDS) {
      wake_lanes(LANES_MAX_WORDS);
    } else {
      wake_lanes(code->words);
    }
  }
}

// The lane that gives way runs the steps itself, and switches straight to the next. The calls that
// the processor remembers are then mostly those that the next one returns from.
static void give_way(void) {
  lane *from = lanes.current;
  if (loop.first_ready == loop.last_ready) {
    if (lanes.sleepers == 0) {
      fiber_switch(&from->fiber, &loop.main);
    }
    run_steps();
  }
  lanes.current = loop.ready[loop.first_ready++ % LANES_MAX];
  if (lanes.current != from) {
    fiber_switch(&from->fiber, &lanes.current->fiber);
  }
}

uint64_t lanes_sleep(uint64_t steps, bool clocked) {
  const unsigned number = lanes.current->number;
  const uint64_t first_step = loop.step;
  planes_put_bit(&lanes.planes, PLANE_TICK, number, clocked);
  schedule(number, first_step + steps);
  lanes.sleepers++;
  give_way();
  return loop.due_steps[number] - first_step;
}

void lanes_follow(course *planned) {
  const unsigned number = lanes.current->number;
  struct lane_course *own = &loop.courses[number];
  *own = (struct lane_course){*planned, loop.step - planned->done_cycles};
  loop.on_course[number / LANES_PER_WORD] ^= 1ULL << number % LANES_PER_WORD;
  lanes_sleep(course_pass(&own->course, planned->done_cycles) - planned->done_cycles, true);
  loop.on_course[number / LANES_PER_WORD] ^= 1ULL << number % LANES_PER_WORD;
  planned->ahead.cycles = own->course.ahead.cycles;
  planned->pull_count = own->course.pull_count;
  memcpy(planned->pull_edges, own->course.pull_edges, sizeof planned->pull_edges);
}

static void park(void) {
  planes_put_bit(&lanes.planes, PLANE_TICK, lanes.current->number, false);
  give_way();
}

static void run_task(size_t index) {
  const task taken = loop.tasks[index];
  memmove(&loop.tasks[index], &loop.tasks[index + 1], (--loop.task_count - index) * sizeof taken);
  lanes.current->verdict = taken.verdict;
  taken.run(taken.argument);
  if (--taken.group->unfinished == 0 && taken.group->waiter != NULL) {
    make_ready(taken.group->waiter);
  }
}

static void serve(void) {
  for (bool wants_work = true;;) {
    if (loop.task_count != 0) {
      run_task(loop.task_count - 1);
    } else if (wants_work) {
      lanes_verdict verdict = {0};
      lanes.current->verdict = &verdict;
      wants_work = lanes.plan.work(lanes.plan.context, &verdict);
      lanes.work_has_run_out |= !wants_work;
    } else {
      loop.idle[loop.idle_count++] = lanes.current;
      park();
    }
  }
}

void lanes_spawn(lanes_group *group, void (*run)(void *argument), void *argument) {
  if (loop.task_count == loop.task_capacity) {
    loop.task_capacity += loop.task_capacity + LANES_MAX;
    loop.tasks = allocated(reallocarray(loop.tasks, loop.task_capacity, sizeof(task)));
  }
  loop.tasks[loop.task_count++] = (task){run, argument, group, lanes.current->verdict};
  group->unfinished++;
  if (loop.idle_count != 0) {
    make_ready(loop.idle[--loop.idle_count]);
  } else if (loop.task_count > MOST_WAITING_TASKS) {
    run_task(loop.task_count - 1);
  }
}

// The caller takes its own tasks too, so they end even if every other lane waits likewise.
void lanes_join(lanes_group *group) {
  while (group->unfinished != 0) {
    size_t end = loop.task_count;
    while (end != 0 && loop.tasks[end - 1].group != group) {
      end--;
    }
    if (end != 0) {
      run_task(end - 1);
    } else {
      group->waiter = lanes.current;
      park();
      group->waiter = NULL;
    }
  }
}

bool lanes_are_here(void) {
  return lanes.current != NULL;
}

void lanes_step_outside(void (*call)(void *argument), void *argument) {
  if (!lanes_are_here()) {
    call(argument);
    return;
  }
  loop.outside = (task){call, .argument = argument};
  fiber_switch(&lanes.current->fiber, &loop.main);
}

void lanes_run(const lanes_plan *plan) {
  const unsigned count = plan->code->words * LANES_PER_WORD;
  memset(&loop, 0, sizeof loop);
  lanes = (lanes_view){.planes = planes_create(plan->code), *plan};
  lane_chips_begin();
  for (unsigned number = 0; number < count; number++) {
    loop.all[number] = (lane){fiber_create(serve, number), .number = number};
    make_ready(&loop.all[number]);
  }
  for (lane *next = loop.ready[loop.first_ready++]; next != NULL;) {
    loop.outside.run = NULL;
    lanes.current = next;
    fiber_switch(&loop.main, &next->fiber);
    next = loop.outside.run != NULL ? lanes.current : NULL;
    lanes.current = NULL;
    if (next != NULL) {
      loop.outside.run(loop.outside.argument);
    }
  }
  for (unsigned number = 0; number < count; number++) {
    fiber_free(&loop.all[number].fiber);
  }
  lane_chips_end();
  free(loop.tasks);
  free(lanes.planes.bits);
}
