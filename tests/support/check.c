#include "memosim/tests/support/check.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_REPORTS = 40, MAX_EXPECTED_BYTES = 2048 };

static uint64_t checks;
static uint64_t failures;
static char context[256];

// Counts a check; true if its failure is to be described.
static bool report(bool held, const char *file, int line) {
  checks++;
  if (held || ++failures > MAX_REPORTS) {
    return false;
  }
  printf("%s:%d: [%s] ", file, line, context);
  return true;
}

bool check_true(bool held, const char *what, const char *file, int line) {
  if (report(held, file, line)) {
    printf("%s is false\n", what);
  }
  return held;
}

bool check_equal(uint64_t actual, uint64_t expected, const char *what, const char *file, int line) {
  if (report(actual == expected, file, line)) {
    printf("%s is %" PRIu64 " (%" PRIX64 "h), expected %" PRIu64 " (%" PRIX64 "h)\n", what, actual,
           actual, expected, expected);
  }
  return actual == expected;
}

bool check_bytes(const uint8_t *bytes, size_t length, const char *expected_hex, const char *file,
                 int line) {
  uint8_t expected[MAX_EXPECTED_BYTES];
  const bool held = check_hex(expected_hex, expected, sizeof expected) == length &&
                    (length == 0 || memcmp(bytes, expected, length) == 0);
  if (report(held, file, line)) {
    printf("got");
    for (size_t i = 0; i < length; i++) {
      printf(" %02X", bytes[i]);
    }
    printf(", expected %s\n", expected_hex);
  }
  return held;
}

bool check_contains(const char *text, const char *part, const char *file, int line) {
  const bool held = text != NULL && strstr(text, part) != NULL;
  if (report(held, file, line)) {
    printf("\"%s\" lacks \"%s\"\n", text != NULL ? text : "(null)", part);
  }
  return held;
}

void check_context(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(context, sizeof context, format, arguments);
  va_end(arguments);
}

size_t check_hex(const char *hex, uint8_t *bytes, size_t capacity) {
  size_t length = 0;
  for (hex += strspn(hex, " "); *hex != '\0'; hex += 2 + strspn(hex + 2, " ")) {
    if (length == capacity || !isxdigit((unsigned char)hex[0]) ||
        !isxdigit((unsigned char)hex[1])) {
      fprintf(stderr, "[%s] bad or overlong hex in a test: %s\n", context, hex);
      abort();
    }
    const char pair[] = {hex[0], hex[1], '\0'};
    bytes[length++] = (uint8_t)strtoul(pair, NULL, 16);
  }
  return length;
}

int check_verdict(void) {
  printf("%" PRIu64 " checks, %" PRIu64 " failed\n", checks, failures);
  return checks > 0 && failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
