#include <stdlib.h>
#include <string.h>

#include "memosim/bench/cards/sync/sync_wiring.h"
#include "memosim/bench/commands/check/check_output.h"
#include "memosim/bench/commands/check/sync_check.h"
#include "memosim/bench/commands/command.h"
#include "memosim/bench/memo/profile/profile.h"
#include "memosim/bench/support/error.h"
#include "memosim/bench/support/interrupt.h"
#include "memosim/waves/read/units.h"

typedef struct check_options {
  capture_options capture;
  unsigned limits;  // a monitor_limits, from 1
  const char *select;
  const char *etu, *time_unit;
  uint64_t baud;
  bool line_only;
  check_output_options output;
  bool replays;
  replay_options replay;
} check_options;

#define OPTION_VALUES check_options

static const option_spec OPTIONS[] = {
    {"--io", "NAME", "the I/O channel (default: by name, else by activity)",
     OPTION(TEXT, capture.names[CAPTURE_IO])},
    {"--clk", "NAME", "the CLK channel, or none", OPTION(TEXT, capture.names[CAPTURE_CLK])},
    {"--rst", "NAME", "the RST channel, or none", OPTION(TEXT, capture.names[CAPTURE_RST])},
    {"--vcc", "NAME", "the Vcc channel, or none", OPTION(TEXT, capture.names[CAPTURE_VCC])},
    {"--c4", "NAME", "the C4 channel of a synchronous card",
     OPTION(TEXT, capture.names[CAPTURE_C4])},
    {"--c8", "NAME", "its C8 channel", OPTION(TEXT, capture.names[CAPTURE_C8])},
    {"--select", "BYTE", "an I2C card's select byte, A0 to AE (default: the lowest that answers)",
     OPTION(TEXT, select)},
    {"--line-only", NULL, "ignore io_card and io_reader, as a logic analyser must",
     OPTION(FLAG, line_only)},
    {"--sample-rate", "HZ", "of the analyser, if the file does not say",
     OPTION(NUMBER, capture.sample_rate_hz), 1, MS_PS_PER_SECOND},
    {"--time-unit", "UNIT", "of the times in a VCD, FST or CSV: such as us or 10ns, or sample",
     OPTION(TEXT, time_unit)},
    {"--etu", "CYCLES", "the rate of a T=0 session whose ATR was missed: 32, 11.625 or 372/32",
     OPTION(TEXT, etu)},
    {"--baud", "N", "the same in bits a second, which needs no CLK", OPTION(NUMBER, baud), 100,
     10000000},
    {"--limits", "auto|iso|emv|datasheet",
     "auto is ISO 7816-3, and for a Memo its datasheet and our rulings", OPTION(CHOICE, limits)},
    {"--characters", NULL, "print every character too", OPTION(FLAG, output.characters)},
    {"--quiet", NULL, "print only failures and the verdict", OPTION(FLAG, output.quiet)},
    {"--json", NULL, "print JSON Lines", OPTION(FLAG, output.json)},
    {"--junit", "FILE", "write a JUnit report", OPTION(OUTPUT, output.junit)},
    {"--html", "FILE", "write the waveform as one offline page", OPTION(OUTPUT, output.html)},
    {"--pcap", "FILE", "write the commands as GSMTAP, for Wireshark", OPTION(OUTPUT, output.pcap)},
    {"--pcap-atr", NULL, "add the ATRs to it, which Wireshark 4.0 misreads",
     OPTION(FLAG, output.pcap_atrs)},
    {"--replay", NULL, "play the reader's side into a simulated card, and compare the cards",
     OPTION(FLAG, replays)},
    {"--exact-timing", NULL, "replay: a character at another time is a difference too",
     OPTION(FLAG, replay.exact_timing)},
    {"--card", "KIND", "a synchronous card to decode, or the card to replay (default: memo)",
     OPTION(TEXT, replay.card_name)},
    {"--image", "FILE", "replay: what the card held (default: the sample card)",
     OPTION(INPUT, replay.card.image)},
    {"--eeprom-cycles", "N", "replay: the length of an EEPROM operation",
     OPTION(NUMBER, replay.card.eeprom_cycles), CARD_EEPROM_MIN_CYCLES, CARD_EEPROM_MAX_CYCLES},
    {"--seed", "N", "replay: picks the bits that a cut EEPROM operation changes",
     OPTION(NUMBER, replay.card.tear_seed), 0, UINT64_MAX},
    {0}};

typedef struct checker {
  const char *path;
  capture *capture;
  capture_error capture_error;
  monitor_memo profile;
  monitor *monitor;
  replay *replay;
  sync_check sync;  // takes the place of those two for a synchronous card
  check_output output;
  check_result result;
  bool atr_seen;
  uint64_t counted_edges;  // of the undecoded ones
} checker;

static bool cancelled(void) {
  return interrupt_signal() != 0;
}

static void on_sample(void *self, const ms_sample *sample) {
  checker *c = self;
  if (c->output.page != NULL) {
    wave_page_on_sample(c->output.page, sample);
  }
  monitor_on_sample(c->monitor, sample);
}

// Before the first ATR they may be the end of an earlier session, and do not count.
static void count_stray_edges(checker *c) {
  const uint64_t edges = monitor_get_totals(c->monitor).undecoded_edges;
  if (c->atr_seen && edges - c->counted_edges > c->result.most_stray_edges) {
    c->result.most_stray_edges = edges - c->counted_edges;
  }
  c->result.early_edges = c->atr_seen ? c->result.early_edges : edges;
  c->counted_edges = edges;
}

static void on_event(void *self, const monitor_event *event) {
  checker *c = self;
  if (event->kind == MONITOR_ATR || event->kind == MONITOR_TPDU) {
    count_stray_edges(c);
    c->atr_seen = true;
  } else if (event->kind == MONITOR_RESET) {
    count_stray_edges(c);
  }
  check_output_event(&c->output, event);
  if (c->replay != NULL && !cancelled()) {
    replay_take(c->replay, event);
  }
}

static bool prepare(checker *c, const check_options *options, error_text *error) {
  const memo_figures *figures = profile_load(&options->replay.card.dut, error);
  if (figures == NULL) {
    return false;
  }
  profile_for_monitor(figures, &c->profile);
  c->capture = capture_open(c->path, &options->capture, &c->capture_error);
  if (c->capture == NULL) {
    return error_set(error, "%s", c->capture_error.text);
  }
  c->result.facts = capture_get_facts(c->capture);
  monitor_config *config = &c->result.config;
  *config = c->result.facts->config;
  if (config->synchronous) {
    c->result.sync = &c->sync.result;
    c->sync.capture = c->capture;
    c->sync.output = &c->output;
    return sync_check_open(&c->sync, options->select, options->replays ? &options->replay : NULL,
                           error);
  }
  config->limits =
      options->limits == 0 ? MONITOR_LIMITS_AUTO : (monitor_limits)(options->limits - 1);
  const bool has_profile = options->replay.card.dut.profile != NULL;
  if (config->limits != MONITOR_LIMITS_DATASHEET && config->limits != MONITOR_LIMITS_ISO) {
    config->profile = has_profile ? &c->profile : NULL;
  } else if (has_profile && !options->replays) {
    return error_set(error,
                     "these --limits leave a chip's figures free, so --profile cannot apply");
  }
  if (options->etu != NULL && config->no_clk && config->joined_etu_ps == 0) {
    return error_set(error,
                     "%s: --etu counts cycles, so it needs CLK: name it with --clk, or give --baud",
                     c->path);
  }
  c->monitor = allocated(monitor_create(config, (monitor_listener){on_event, c}));
  if (options->replays) {
    c->result.replay = c->replay = replay_open(
        &options->replay, config, (replay_listener){check_output_difference, &c->output}, error);
  }
  return !options->replays || c->replay != NULL;
}

static void report_findings(checker *c) {
  const capture_facts *facts = c->result.facts;
  for (const capture_finding *f = facts->findings; f < facts->findings + facts->finding_count;
       f++) {
    char text[MONITOR_TEXT_SIZE];
    (void)snprintf(text, sizeof text, "%.220s [%s]", f->text,
                   monitor_source_title(MONITOR_SOURCE_ISO));
    const monitor_violation violation = {
        f->rule, f->unit, f->measured, f->limit, MONITOR_SOURCE_ISO, f->text};
    const monitor_instant at = {.time_ps = f->time_ps};
    check_output_event(&c->output, &(monitor_event){.kind = MONITOR_VIOLATION,
                                                    .start = at,
                                                    .end = at,
                                                    .side = f->side,
                                                    .name = f->rule,
                                                    .text = text,
                                                    .violation = &violation});
    c->result.totals.violations++;
  }
}

static bool play(checker *c) {
  if (c->result.sync != NULL) {
    const bool played = sync_check_play(&c->sync);
    c->result.totals.violations = c->sync.result.totals.violations;
    return played;
  }
  if (!capture_play(c->capture, on_sample, c)) {
    return false;
  }
  monitor_finish(c->monitor);
  if (c->replay != NULL) {
    replay_finish(c->replay);
  }
  c->result.totals = monitor_get_totals(c->monitor);
  count_stray_edges(c);
  report_findings(c);
  return true;
}

static bool examine(checker *c, error_text *error) {
  check_output_begin(&c->output, c->path, &c->result);
  if (!play(c)) {
    return error_set(error, "%s", c->capture_error.text);
  }
  if (cancelled()) {
    return error_set(error, "%s: interrupted", c->path);
  }
  return check_can_judge(&c->result, c->path, error) &&
         check_output_finish(&c->output, &c->result, error);
}

// `chip` is NULL unless --card names a synchronous card.
static bool options_agree(const check_options *options, const sync_chip *chip, error_text *error) {
  if (chip == NULL &&
      (options->capture.names[CAPTURE_C4] != NULL || options->capture.names[CAPTURE_C8] != NULL)) {
    return error_set(error, "--c4 and --c8 need a synchronous card as --card");
  }
  if (options->select != NULL && (chip == NULL || chip->protocol != SYNC_I2C)) {
    return error_set(error, "--select needs an I2C card as --card");
  }
  if (chip != NULL && (options->output.pcap != NULL || options->etu != NULL || options->baud != 0 ||
                       options->limits != 0 || options->replay.card.dut.profile != NULL)) {
    return error_set(
        error, "--pcap, --etu, --baud, --limits and --profile do not apply to a synchronous card");
  }
  const card_options *card = &options->replay.card;
  const bool for_replay = options->replay.exact_timing || card->image != NULL ||
                          card->dut.rtl_module != NULL || card->eeprom_cycles != 0 ||
                          card->dut.sim != SIM_DEFAULT || card->tear_seed != 0 ||
                          (options->replay.card_name != NULL && chip == NULL);
  if (for_replay && !options->replays) {
    return error_set(
        error,
        "--card, --sim, --rtl, --image, --eeprom-cycles, --seed and --exact-timing need --replay");
  }
  if (options->output.pcap_atrs && options->output.pcap == NULL) {
    return error_set(error, "--pcap-atr needs --pcap");
  }
  return !options->replays || (options->etu == NULL && options->baud == 0) ||
         error_set(error, "--replay must start from a reset, so it cannot go with --etu or --baud");
}

static bool take_rate(check_options *options, error_text *error) {
  options->capture.baud = (double)options->baud;
  if (options->etu == NULL) {
    return true;
  }
  char *end = NULL;
  double cycles = strtod(options->etu, &end);
  if (*end == '/') {
    cycles /= strtod(end + 1, &end);
  }
  options->capture.etu_cycles = cycles;
  return (*end == '\0' && cycles >= 4 && cycles <= 2048) ||
         error_set(error, "--etu takes 4 to 2048 cycles, as 32, 11.625 or 372/32, not '%s'",
                   options->etu);
}

static bool take_time_unit(check_options *options, error_text *error) {
  capture_options *wanted = &options->capture;
  if (options->time_unit == NULL) {
    return true;
  }
  if (strncasecmp(options->time_unit, "sample", strlen("sample")) == 0) {
    if (wanted->sample_rate_hz == 0) {
      return error_set(error, "--time-unit sample needs --sample-rate");
    }
    wanted->time_unit_ps = (double)MS_PS_PER_SECOND / (double)wanted->sample_rate_hz;
    return true;
  }
  wanted->time_unit_ps = units_parse_duration_ps(options->time_unit, 0);
  return (wanted->time_unit_ps > 0 && wanted->time_unit_ps <= (double)MS_PS_PER_SECOND) ||
         error_set(error, "--time-unit takes a unit such as s, us or 10ns, or sample, not '%s'",
                   options->time_unit);
}

static bool check(checker *c, check_options *options, error_text *error) {
  const card_kind *kind = card_kind_find(options->replay.card_name, error);
  if (kind == NULL || !take_rate(options, error) || !take_time_unit(options, error) ||
      !options_agree(options, sync_chip_of(kind), error) ||
      !check_output_open(&c->output, &options->output, c->path, error)) {
    return false;
  }
  const sync_chip *chip = c->sync.result.chip = sync_chip_of(kind);
  options->capture.pin_uses = chip != NULL ? sync_check_pin_uses(chip) : NULL;
  return prepare(c, options, error) && examine(c, error);
}

static int check_main(int argc, char **argv) {
  check_options options = {.capture.cancelled = cancelled};
  command_line line = {
      .usage = "check CAPTURE [options]",
      .description =
          "Decodes a capture of any ISO 7816-3 card and checks its timing. It reads VCD, FST, "
          "sigrok,\n"
          "DSView, Saleae's binary export, and CSV of levels or volts. A CAPTURE of - is standard "
          "input.",
      .operand_type = OPTION_INPUT,
      .operand_name = "the capture",
      .min_operands = 1,
      .max_operands = 1,
      .groups = {{OPTIONS, &options}, {DUT_OPTIONS_BUT_LIMITS, &options.replay.card.dut}}};
  if (!options_parse(&line, argc, argv)) {
    return line.exit_status;
  }
  if (options.line_only) {
    options.capture.names[CAPTURE_IO_CARD] = options.capture.names[CAPTURE_IO_READER] = "none";
  }
  checker c = {.path = line.operands[0]};
  error_text error;
  interrupt_catch();
  const bool judged = check(&c, &options, &error);
  const int status = !judged                 ? error_report(&error)
                     : check_held(&c.result) ? EXIT_HELD
                                             : EXIT_VIOLATED;
  check_output_close(&c.output);
  sync_check_close(&c.sync);
  replay_close(c.replay);
  monitor_destroy(c.monitor);
  capture_close(c.capture);
  return cancelled() ? 128 + interrupt_signal() : status;
}

const command check_command = {"check", "decode a waveform and check its timing", check_main};
