// Starts the flow's program that builds a bitstream.
#include "memosim/bench/commands/command.h"
#include "memosim/bench/commands/signoff/flow.h"

// The flow reads them all.
typedef struct fpga_options {
  const char *device, *package, *pcf;
  bool quick;
} fpga_options;

#define OPTION_VALUES fpga_options
static const option_spec OPTIONS[] = {
    {"--device", "NAME", "the iCE40, as hx8k (default: up5k)", OPTION(TEXT, device)},
    {"--package", "NAME", "its package, as ct256 (default: the most usual)", OPTION(TEXT, package)},
    {"--pcf", "FILE", "the board's pins (default: the iCEBreaker's)", OPTION(INPUT, pcf)},
    {"--quick", NULL, "judge the bitstream on fewer lives", OPTION(FLAG, quick)},
    {0}};

static int fpga_main(int argc, char **argv) {
  string_list arguments = flow_arguments(argc, argv);
  fpga_options options = {0};
  flow_chip_options chip = {0};
  command_line line = {
      .usage = "fpga OUT.bin [--rtl PATH] [options]",
      .description =
          "Builds a card's bitstream for an iCE40 board. It then unpacks the bitstream into\n"
          "OUT.unpacked.v, and judges that through its contacts, by the datasheet.",
      .groups = {{FLOW_CHIP_OPTIONS, &chip}, {OPTIONS, &options}},
      .operand_type = OPTION_OUTPUT,
      .operand_name = "the bitstream",
      .min_operands = 1,
      .max_operands = 1};
  error_text error;
  const bool parsed = options_parse(&line, argc, argv);
  if (parsed && !flow_become("bitstream.py", &arguments, &error)) {
    line.exit_status = error_report(&error);
  }
  string_list_free(&arguments);
  return line.exit_status;
}

const command fpga_command = {"fpga", "build a card's bitstream, and test it", fpga_main};
