#include "memosim/bench/engines/lanes/fiber.h"

#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>
#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

#include "memosim/bench/support/buffer.h"

enum { STACK_BYTES = 512 << 10, STAGGER_BYTES = 13 * 64, STAGGER_SPAN_BYTES = 64 << 10 };

#ifdef __x86_64__
// swapcontext would make a system call at each edge of I/O.
__asm__(
    ".pushsection .text\n.globl fiber_switch\n.hidden fiber_switch\n.type fiber_switch, @function\n"
    "fiber_switch:\n"
    "push %rbx\npush %rbp\npush %r12\npush %r13\npush %r14\npush %r15\n"
    "mov %rsp, (%rdi)\nmov (%rsi), %rsp\n"
    "pop %r15\npop %r14\npop %r13\npop %r12\npop %rbp\npop %rbx\nret\n"
    ".size fiber_switch, . - fiber_switch\n.popsection");

static void *prepare(char *stack, size_t size, void (*entry)(void)) {
  enum { PUSHED = 6 };
  void (**top)(void) = (void (**)(void))(stack + size);
  top[-2] = entry;  // above it is the place of a return address, as after a call
  return top - 2 - PUSHED;
}
#else
void fiber_switch(fiber *from, const fiber *to) {
  ucontext_t here;
  from->resume = &here;
  swapcontext(&here, to->resume);
}

static void *prepare(char *stack, size_t size, void (*entry)(void)) {
  ucontext_t *start = (ucontext_t *)(stack + size) - 1;
  getcontext(start);
  start->uc_stack = (stack_t){.ss_sp = stack, .ss_size = size - sizeof *start};
  makecontext(start, entry, 0);
  return start;
}
#endif

fiber fiber_create(void (*entry)(void), unsigned number) {
  char *stack = mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
  allocated(stack != MAP_FAILED ? stack : NULL);
  mprotect(stack, (size_t)getpagesize(), PROT_NONE);
  return (fiber){prepare(stack, STACK_BYTES - number * STAGGER_BYTES % STAGGER_SPAN_BYTES, entry),
                 stack};
}

void fiber_free(fiber *f) {
#ifdef __SANITIZE_ADDRESS__
  ASAN_UNPOISON_MEMORY_REGION(f->stack, STACK_BYTES);
#endif
  munmap(f->stack, STACK_BYTES);
}
