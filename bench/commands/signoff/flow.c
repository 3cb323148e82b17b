#include "memosim/bench/commands/signoff/flow.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/text.h"
#include "memosim/model/memo/eeprom.h"

#define OPTION_VALUES flow_chip_options
const option_spec FLOW_CHIP_OPTIONS[] = {
    {"--rtl", "PATH", "your own RTL, in any form that the other commands take", OPTION(INPUT, rtl)},
    {"--limits", "datasheet|rulings", "datasheet: judge it by that and ISO 7816-3 alone",
     OPTION(CHOICE, limits)},
    {"--profile", "FILE", "judge it by these figures in place of our rulings",
     OPTION(INPUT, profile)},
    {"--image", "FILE", "what the card holds at first (default: the sample card)",
     OPTION(INPUT, image)},
    {"--eeprom-array", "NAME", "the chip's own EEPROM array, named from its top, as u_ee.mem",
     OPTION(TEXT, eeprom_array)},
    {"--eeprom-cycles", "N", "the length of every operation of an EEPROM outside the chip",
     OPTION(NUMBER, eeprom_cycles), MEMO_EEPROM_MIN_CYCLES, MEMO_EEPROM_MAX_CYCLES},
    {0}};

string_list flow_arguments(int argc, char **argv) {
  string_list arguments = {0};
  for (int i = 1; i < argc; i++) {
    string_list_add(&arguments, argv[i]);
  }
  return arguments;
}

// A new string, or NULL.
static char *find_script(const char *program, const char *name) {
  char *folder = path_folder(program);
  char *relative = formatted(INSTALLED_FLOW "/%s", name);
  char *script = path_resolve(folder, name);
  script = script != NULL ? script : path_resolve(folder, relative);
  free(relative);
  free(folder);
  return script;
}

bool flow_become(const char *name, const string_list *arguments, error_text *error) {
  char *program = realpath("/proc/self/exe", NULL);
  char *script = program != NULL ? find_script(program, name) : NULL;
  if (script == NULL) {
    free(program);
    return error_set(error, "%s is not in " INSTALLED_FLOW ", seen from the program", name);
  }
  string_list words = {0};
  string_list_add_words(&words, "python3 -B");
  string_list_add(&words, script);
  string_list_addf(&words, "--memosim=%s", program);
  string_list_add_all(&words, "", arguments);
  signal(SIGPIPE, SIG_DFL);
  signal(SIGXFSZ, SIG_DFL);
  execvp(words.items[0], words.items);
  error_set(error, "python3: %s (Debian package python3)", strerror(errno));
  string_list_free(&words);
  free(script);
  free(program);
  return false;
}
