// The closed loop: each lane runs ordinary bench code on a fiber, which sleeps while its chip's
// cycles pass. Only one fiber runs at a time, and it gives way only in its chip and in lanes_join.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_LOOP_H
#define MEMOSIM_BENCH_ENGINES_LANES_LOOP_H

#include "memosim/bench/engines/dut_options.h"
#include "memosim/bench/engines/lanes/course.h"
#include "memosim/bench/engines/lanes/fiber.h"
#include "memosim/bench/engines/lanes/planes.h"

enum { LANES_MOST_CONFIRMED = 8 };

// What has become of one piece of work, with all that it has spawned.
typedef struct lanes_verdict {
  bool given_up;   // its chips stop, and whatever it finds is void
  bool doubted;    // because a chip met an x, or failed a check of its own
  bool disagrees;  // or because Verilator did otherwise with the same inputs, as `how` says
  error_text how;
  unsigned confirmed, stops;  // the failures, and the stops, that Verilator has replayed
} lanes_verdict;

typedef struct lanes_plan {
  const lanes_code *code;
  // Each lane calls this until it returns false. Any chip that it opens is in the lane.
  bool (*work)(void *context, lanes_verdict *verdict);
  void *context;
  // Unless NULL, chips keep their histories, and Verilator's chip of these options replays a share.
  const dut_options *reference;
  bool ignores_doubt;
  bool gives_up_stragglers;  // a step is as slow with one lane busy as with all
} lanes_plan;

void lanes_run(const lanes_plan *plan);

bool lanes_are_here(void);

// Calls a function on the main stack, where any chip that it opens is Verilator's.
// This may be called from anywhere, and all that follows only from a lane.
void lanes_step_outside(void (*call)(void *argument), void *argument);

// Start one zeroed.
typedef struct lanes_group {
  size_t unfinished;
  struct lane *waiter;
} lanes_group;

// The task runs in some lane, in any order, by the time that lanes_join returns.
void lanes_spawn(lanes_group *group, void (*run)(void *argument), void *argument);
void lanes_join(lanes_group *group);

// The rest is for the chip in a lane.

typedef struct lane {
  fiber fiber;
  struct lane_chip *resident;  // whose state the lane holds
  lanes_verdict *verdict;
  unsigned number;
} lane;

typedef struct lanes_view {
  lane *current;  // NULL outside
  lanes_planes planes;
  lanes_plan plan;
  unsigned sleepers;
  bool work_has_run_out;
} lanes_view;
extern lanes_view lanes;

// Sleeps for so many steps. With the clock, it wakes after one in which the chip's pull leaves
// PLANE_WANT_PULL or another output asks for attention. Returns the number of steps.
uint64_t lanes_sleep(uint64_t steps, bool clocked);

// Sleeps through a course from its `done_cycles` on, or until an output other than the pull asks
// for attention. Fills in the chip's edges, and shortens the course to what has run.
void lanes_follow(course *planned);

#endif
