// JSON Lines output, on cJSON.
#ifndef MEMOSIM_BENCH_SUPPORT_JSON_LINES_H
#define MEMOSIM_BENCH_SUPPORT_JSON_LINES_H

#include <cjson/cJSON.h>
#include <stdint.h>
#include <stdio.h>

// An object whose first field is "kind".
cJSON *json_line(const char *kind);

// Text of any origin, made valid UTF-8.
void json_add_text(cJSON *object, const char *name, const char *text);
// All 64 bits, which cJSON's doubles would round.
void json_add_count(cJSON *object, const char *name, uint64_t count);
// As "80 BE".
void json_add_bytes(cJSON *object, const char *name, const uint8_t *bytes, size_t length);

// Prints the object on one line and frees it.
void json_write_line(FILE *out, cJSON *object);

#endif
