#include "memosim/bench/engines/outside/console.h"

#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/buffer.h"
#include "memosim/bench/support/string_list.h"
#include "memosim/bench/support/utf8.h"

enum { LINES_SHOWN = 20 };

#define SEPARATOR " | "

static const char ERROR_PATTERN[] =
    "^(# )?("                             // Questa starts each line so
    "(ERROR|FATAL|Error|Fatal)[:-]"       // Icarus, VCS
    "|(\\[[^]]*] )?%(Error|Fatal)"        // Verilator
    "|\\*\\* (Error|Fatal)"               // Questa
    "|[a-z]+: \\*[EF],"                   // Xcelium
    "|\".*: started at .* failed at "     // an assertion in VCS
    "|(\".*|Warning! +)Timing violation"  // VCS, Xcelium
    "|UVM_(ERROR|FATAL) [^:])";           // but not UVM's closing count
static const char PLACE_PATTERN[] = "([^ :\"(/]+\\.(s?vh?|vhdl?))(:|\", |\\(|,)([0-9]+)\\)?:? *";

static bool find_error(const char *line, rtl_stop *stop) {
  static regex_t error;
  static regex_t place;
  static bool compiled;
  if (!compiled && (regcomp(&error, ERROR_PATTERN, REG_EXTENDED | REG_NOSUB) != 0 ||
                    regcomp(&place, PLACE_PATTERN, REG_EXTENDED) != 0)) {
    abort();
  }
  compiled = true;
  if (regexec(&error, line, 0, NULL, 0) != 0) {
    return false;
  }
  *stop = (rtl_stop){.kind = RTL_STOP_ERROR};
  regmatch_t at[5];
  if (regexec(&place, line, 5, at, 0) == 0) {
    snprintf(stop->file, sizeof stop->file, "%.*s", at[1].rm_eo - at[1].rm_so, line + at[1].rm_so);
    stop->line = (unsigned)strtoul(line + at[4].rm_so, NULL, 10);
    line += at[0].rm_eo;
  }
  snprintf(stop->message, sizeof stop->message, "%s", line);
  return true;
}

static void show(const char *line) {
  static string_list shown;
  if (shown.count <= LINES_SHOWN && !string_list_has(&shown, line)) {
    string_list_add(&shown, line);
    fprintf(stderr, "simulator: %s\n",
            shown.count <= LINES_SHOWN ? line : "(from here on only its errors are shown)");
  }
}

static void remember(simulator_console *console, const char *line) {
  char *kept = console->last_lines;
  while (*kept != '\0' &&
         strlen(kept) + sizeof SEPARATOR + strlen(line) > sizeof console->last_lines) {
    const char *second = strstr(kept, SEPARATOR);
    second = second != NULL ? second + strlen(SEPARATOR) : "";
    memmove(kept, second, strlen(second) + 1);
  }
  string_append(kept, sizeof console->last_lines, "%s%s", *kept != '\0' ? SEPARATOR : "", line);
}

static void end_line(simulator_console *console) {
  console->line[console->line_length] = '\0';
  console->line_length = 0;
  char *printable = allocated(utf8_printable(console->line));
  const char *line = printable + strspn(printable, " ");
  if (*line != '\0') {
    remember(console, line);
    console->has_error = console->has_error || find_error(line, &console->error);
    if (!console->has_error && !console->is_quiet) {
      show(line);
    }
  }
  free(printable);
}

void console_add(simulator_console *console, const char *bytes, size_t size) {
  for (const char *c = bytes; c < bytes + size; c++) {
    if (*c == '\n' || *c == '\r') {
      end_line(console);
    } else if (console->line_length + 1 < sizeof console->line) {
      console->line[console->line_length++] = (char)(*c == '\t' || *c == '\0' ? ' ' : *c);
    }
  }
}

void console_describe(simulator_console *console, const char *what, char *text, size_t size) {
  end_line(console);
  snprintf(text, size, "%s; %s%s", what,
           console->last_lines[0] != '\0' ? "its last output: " : "it printed nothing",
           console->last_lines);
}
