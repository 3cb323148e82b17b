// Verilator's run-time library, with our own handlers for a design that prints or ends the
// simulation. Verilator's would print among our results and end the process. Ours print on standard
// error, and throw an rtl_stop to rtl_core.cpp.
#include <algorithm>
#include <cstdarg>
#include <cstdio>
#include <cstring>
#include <string>

#include "rtl_core.h"

static void design_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));

#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
#define VL_PRINTF design_printf
#undef stdout
#define stdout stderr     // for $fdisplay
#include <verilated.cpp>  // NOLINT(bugprone-suspicious-include): the macros above must reach it

// A check that fails prints its words, and then calls vl_stop.
static std::string failure_words;

static void design_printf(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *text = nullptr;
  const bool made = vasprintf(&text, format, arguments) >= 0;
  va_end(arguments);
  if (!made) {
    return;
  }
  static const char MARK[] = ": Assertion failed in ";
  const char *mark = text[0] == '[' ? std::strstr(text, MARK) : nullptr;
  if (mark != nullptr && std::strstr(text, "] %") != nullptr) {
    failure_words = mark + sizeof MARK - 1;
  } else {
    std::fputs(text, stderr);
  }
  std::free(text);
}

[[noreturn]] static void stop(rtl_stop_kind kind, const char *path, int line, std::string words) {
  rtl_stop stop = {kind, static_cast<unsigned>(std::max(line, 0)), "", ""};
  std::replace(words.begin(), words.end(), '\n', ' ');
  words.erase(words.find_last_not_of(' ') + 1);
  std::snprintf(stop.file, sizeof stop.file, "%s", basename(path != nullptr ? path : ""));
  std::snprintf(stop.message, sizeof stop.message, "%s", words.c_str());
  throw stop;
}

// rtl_core.cpp is finishing an evaluation that a stop cut short, and will discard the result.
static bool is_discarded() {
  return Verilated::threadContextp()->errorLimit() < 0;
}

void vl_stop(const char *filename, int linenum, const char *) {
  std::string words;
  words.swap(failure_words);
  const auto says = [&](const char *part) { return words.find(part) != std::string::npos; };
  const bool of_case = says("case, but ") || says("' statement violated");
  // A register that has had no reset yet may well match no branch.
  if (is_discarded() || (of_case && !Verilated::threadContextp()->fatalOnError())) {
    return;
  }
  stop(of_case || says("' failed.") ? RTL_STOP_ASSERTION : RTL_STOP_ERROR, filename, linenum,
       words);
}

void vl_finish(const char *filename, int linenum, const char *) {
  if (!is_discarded()) {
    stop(RTL_STOP_FINISH, filename, linenum, "");
  }
}

// The place that Verilator gives for a loop is only the top module's.
void vl_fatal(const char *filename, int linenum, const char *, const char *msg) {
  if (std::strstr(msg, "converge") != nullptr) {
    stop(RTL_STOP_UNSETTLED, "", 0, "");
  }
  stop(RTL_STOP_DIED, filename, linenum, msg);
}
