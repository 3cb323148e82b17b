// Finds channels by their names.
#ifndef MEMOSIM_WAVES_READ_CHOICE_CHANNELS_H
#define MEMOSIM_WAVES_READ_CHOICE_CHANNELS_H

#include "memosim/waves/read/source.h"

// The channel that the user means: a name, with as many of its scopes as it takes.
bool channels_find_asked(source *s, capture_role role, const char *name, size_t *found);

typedef enum likeness { UNLIKE, AS_WORD, AS_WHOLE } likeness;

likeness channels_likeness(const source *s, size_t index, capture_role role);
bool channels_share_scope(const source *s, size_t a, size_t b);

// Whether the two names differ only in the word for the contact, as sim_io and sim_clk do.
bool channels_are_kin(const source *s, size_t io, size_t other, capture_role role);

// The channel whose name suggests the role; NO_CHANNEL if there is none, or no single best.
// One in the scope of `beside`, unless that is NO_CHANNEL, is preferred.
size_t channels_find_by_name(const source *s, capture_role role, size_t beside);

bool channels_are_same(const source *s, size_t a, size_t b);  // aliases are

// Adds channels until the scan is full: some that are named for each contact, then other single
// wires, then bits of vectors; shallow ones first.
void channels_fill(const source *s, scan *pass);

#endif
