// What sigrok's and DSView's sessions share: a zip, and a text of settings in it.
#ifndef MEMOSIM_WAVES_READ_FORMATS_ARCHIVE_H
#define MEMOSIM_WAVES_READ_FORMATS_ARCHIVE_H

#include <zip.h>

#include "memosim/waves/read/source.h"

enum { ARCHIVE_MAX_MEMBERS = 100000, ARCHIVE_MAX_TEXT_BYTES = 1 << 16 };

// NULL on failure. zip_discard closes it.
zip_t *archive_open(source *s);

bool archive_fail(source *s, const char *member, const char *cause);  // returns false

// Reads all of a member, which must not be longer than `size`. Returns its length, or -1.
zip_int64_t archive_read(source *s, zip_t *zip, const char *member, zip_flags_t flags, void *into,
                         size_t size);

typedef bool archive_setting_taker(source *s, const char *key, const char *value);

// Gives each `key = value` of one [section], until `take` fails.
bool archive_read_settings(source *s, zip_t *zip, const char *member, const char *section,
                           archive_setting_taker *take);

// Two settings that both have. `member` holds them, and `number` counts from 0.
bool archive_take_rate(source *s, const char *member, const char *value);
bool archive_take_probe(source *s, unsigned long number, const char *name);

#endif
