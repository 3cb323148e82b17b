// What the parts of the choice share:
//   choice.c    which channel is I/O        contacts.c  the other contacts that go with it
//   timebase.c  the sample period, whether CLK can be counted, and the rate of a joined session
#ifndef MEMOSIM_WAVES_READ_CHOICE_CHOOSER_H
#define MEMOSIM_WAVES_READ_CHOICE_CHOOSER_H

#include "memosim/waves/read/choice/choice.h"
#include "memosim/waves/read/choice/survey.h"

// One set of channels, and what follows from it.
typedef struct attempt {
  wiring wires;
  capture_facts facts;
  double doubtful_etu_ps;  // if not 0, no card has it: the unit of time must be wrong
} attempt;

typedef struct chooser {
  source *source;
  const capture_options *options;
  size_t asked[CAPTURE_ROLES];  // or NO_CHANNEL
  survey survey;
  attempt set;           // in the making
  double joined_etu_ps;  // 0 unless the capture starts within a session
} chooser;

// contacts.c
size_t chooser_slot_of(const chooser *c, size_t index);  // in the survey; or NO_CHANNEL
const activity *chooser_activity(const chooser *c, capture_role role);  // NULL if there is none
bool chooser_is_open(const chooser *c, capture_role role);  // neither chosen nor asked for
bool chooser_is_free(const chooser *c, size_t index);
void chooser_assign(chooser *c, capture_role role, size_t index, capture_reason reason);
void chooser_drop(chooser *c, capture_role role, capture_reason reason);
void chooser_add_contacts(chooser *c);          // to the set's I/O, by the survey
bool chooser_ts_has_context(const chooser *c);  // a clock that fits it, or an activation

// timebase.c
double chooser_find_etu_ps(const chooser *c, size_t slot);  // of its first characters; or 0
bool chooser_carries_characters(const chooser *c, size_t slot);
double chooser_doubtful_etu_ps(const chooser *c, size_t slot);  // of a TS at its first edges; or 0
void chooser_settle_timebase(chooser *c);                       // which completes the set

// synchronous.c: completes the set of the asked channels, for a card that has no TS
bool chooser_add_pins(chooser *c);

#endif
