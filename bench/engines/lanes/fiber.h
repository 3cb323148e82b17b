// A stack of its own, on which a function can sleep while others run in the same thread.
#ifndef MEMOSIM_BENCH_ENGINES_LANES_FIBER_H
#define MEMOSIM_BENCH_ENGINES_LANES_FIBER_H

// All zero stands for the stack that the thread began with.
typedef struct fiber {
  void *resume;  // while it sleeps, this lies at the top of what it has on its stack
  char *stack;
} fiber;

// `entry` starts at the first switch to it, and must not return. Fibers of different `number` keep
// out of each other's way in the processor's caches.
fiber fiber_create(void (*entry)(void), unsigned number);
void fiber_free(fiber *f);

// Returns once another fiber switches to `from`.
void fiber_switch(fiber *from, const fiber *to);

#endif
