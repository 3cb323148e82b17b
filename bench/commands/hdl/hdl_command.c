#include <string.h>

#include "memosim/bench/commands/command.h"
#include "memosim/bench/engines/outside/hdl_folder.h"
#include "memosim/bench/support/options.h"

// Each @ is the folder. The modules are given as a library, so that one that the testbench does not
// use cannot become a top module.
static const struct {
  const char *name, *arguments;
} SIMULATORS[] = {
    {"icarus", "-c @/icarus.f -I @ -y @ -Y .sv -m @/memosim_hdl"},
    {"verilator", "--timing --timescale 1ns/1ps -y @ -LDFLAGS @/memosim_hdl.so"},
    {"folder", "@"},
};

static int hdl_main(int argc, char **argv) {
  command_line line = {
      .usage = "hdl icarus|verilator|folder",
      .description =
          "Prints the arguments that add memosim_slot, memosim_card, memosim_reader and the other\n"
          "modules to that compiler's command line; or, for another simulator, the folder that\n"
          "holds them and their DPI library.",
      .min_operands = 1,
      .max_operands = 1};
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  const char *arguments = NULL;
  for (size_t i = 0; i < sizeof SIMULATORS / sizeof SIMULATORS[0]; i++) {
    if (strcasecmp(SIMULATORS[i].name, line.operands[0]) == 0) {
      arguments = SIMULATORS[i].arguments;
    }
  }
  error_text error;
  char folder[PATH_MAX] = "";
  if (arguments == NULL) {
    error_set(&error, "hdl takes icarus, verilator or folder, not '%s'", line.operands[0]);
    return error_report(&error);
  }
  if (!hdl_folder_find(folder, &error)) {
    return error_report(&error);
  }
  if (strcmp(arguments, "@") != 0 && strpbrk(folder, " \t\n") != NULL) {
    error_set(&error,
              "%s: the compilers cannot take a path with a space; install memosim elsewhere",
              folder);
    return error_report(&error);
  }
  for (const char *c = arguments; *c != '\0'; c++) {
    *c == '@' ? fputs(folder, stdout) : putchar(*c);
  }
  putchar('\n');
  return EXIT_HELD;
}

const command hdl_command = {"hdl", "add card, reader and monitor to your own testbench", hdl_main};
