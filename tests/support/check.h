// Assertions for the C tests. A failed check is reported and the test goes on.
#ifndef MEMOSIM_TESTS_SUPPORT_CHECK_H
#define MEMOSIM_TESTS_SUPPORT_CHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CHECK(condition) check_true((condition), #condition, __FILE__, __LINE__)
#define CHECK_EQ(actual, expected) \
  check_equal((uint64_t)(actual), (uint64_t)(expected), #actual, __FILE__, __LINE__)
// `expected_hex` is like "90 00".
#define CHECK_BYTES(bytes, length, expected_hex) \
  check_bytes((bytes), (length), (expected_hex), __FILE__, __LINE__)
#define CHECK_CONTAINS(text, part) check_contains((text), (part), __FILE__, __LINE__)
#define RUN(test) (check_context("%s", #test), (test)())

bool check_true(bool held, const char *what, const char *file, int line);
bool check_equal(uint64_t actual, uint64_t expected, const char *what, const char *file, int line);
bool check_bytes(const uint8_t *bytes, size_t length, const char *expected_hex, const char *file,
                 int line);
bool check_contains(const char *text, const char *part, const char *file, int line);

// Names the case under test, for the failures that follow.
void check_context(const char *format, ...) __attribute__((format(printf, 1, 2)));

// Turns "80 BE" into bytes and returns how many. Aborts on bad text or too little room.
size_t check_hex(const char *hex, uint8_t *bytes, size_t capacity);

// The value for main to return. A test that checked nothing fails.
int check_verdict(void);

#ifdef __cplusplus
}
#endif
#endif
