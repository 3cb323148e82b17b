// The cycle kernel: joins a reader's port to a card through the I/O line, and keeps time.
// It runs the card in the longest stretches over which no contact changes.
#ifndef MEMOSIM_BENCH_SIM_KERNEL_KERNEL_H
#define MEMOSIM_BENCH_SIM_KERNEL_KERNEL_H

#include <stddef.h>

#include "memosim/model/iso7816/card.h"
#include "memosim/model/iso7816/line.h"
#include "memosim/model/iso7816/pins.h"
#include "memosim/model/iso7816/port.h"

enum { KERNEL_MAX_OBSERVERS = 6 };

// Called each time a contact, or either side's drive of I/O, changes.
typedef struct kernel_observer {
  void (*on_sample)(void *self, const ms_sample *sample);
  void *self;
} kernel_observer;

typedef struct kernel {
  ms_card card;
  bool card_present;
  bool halted;  // by a mismatch or by the caller: periods still pass for the reader, cycles do not
  ms_contacts reader;
  bool io_card;
  bool io;
  ms_line line;
  uint64_t periods;
  uint64_t cycles;         // clock edges that the card has had
  uint64_t clock_set_ps;   // when the clock's frequency last changed,
  uint64_t clock_periods;  // and the periods since
  kernel_observer observers[KERNEL_MAX_OBSERVERS];
  size_t observer_count;
  struct {  // only a kernel whose CLK is not ideal calls it; on_edge may be NULL
    void (*on_edge)(void *self, uint64_t time_ps, bool level);
    void *self;
  } clock_observer;
  struct {  // time with no clock, for a card that keeps real time; on_idle may be NULL
    void (*on_idle)(void *self, uint64_t periods);
    void *self;
  } idle;
  bool clock_high;       // the level at which the reader holds a stopped CLK
  ms_pin_card pin_card;  // see kernel_insert_pin_card
} kernel;

// Starts with the card inserted and every contact off. Give an empty card if a pin card follows.
void kernel_init(kernel *k, ms_card card);
ms_port kernel_port(kernel *k);

// Puts `wrapper` in the card's place, and returns the card that it must pass every call on to.
ms_card kernel_wrap_card(kernel *k, ms_card wrapper);
// Two such calls, for a wrapper that adds nothing to them and has that card as its first member.
void kernel_pass_on_contacts(void *wrapper, const ms_contacts *contacts);
bool kernel_pass_on_io_drive(const void *wrapper);

// The observer gets the present levels at once. False if there are too many.
bool kernel_observe(kernel *k, kernel_observer observer);
ms_sample kernel_sample(const kernel *k);

// A card that is out of the slot sees every contact off, and so do the observers.
void kernel_set_card_present(kernel *k, bool present);

// For synchronous cards. Each rise of a held CLK is a cycle, and each edge gives a sample.
ms_clock_pin kernel_clock_pin(kernel *k);

// Puts a synchronous card in the card's place. It sees no edge of a running clock.
void kernel_insert_pin_card(kernel *k, ms_pin_card card);

// What a sample tells, with the level of a held CLK.
ms_pins kernel_pins(const kernel *k);

// Gives card and observers the present levels again, so that they learn how much time has passed.
void kernel_tell_time(kernel *k);

#endif
