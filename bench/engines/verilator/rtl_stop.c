#include "memosim/bench/engines/verilator/rtl_stop.h"

#include "memosim/bench/support/buffer.h"

static const struct {
  const char *check, *words;
} KINDS[] = {
    [RTL_STOP_ASSERTION] = {"design.assertion", "the design's own assertion fails"},
    [RTL_STOP_ERROR] = {"design.error", "the design reports an error"},
    [RTL_STOP_FINISH] = {"design.finish", "the design calls $finish"},
    [RTL_STOP_UNSETTLED] = {"design.loop", "a loop in the design's logic does not settle"},
    [RTL_STOP_UNKNOWN_OUTPUT] = {"design.unknown", "an output of the design is neither 0 nor 1"},
    [RTL_STOP_DIED] = {"simulator.ended", "the simulator ended"},
    [RTL_STOP_STALLED] = {"simulator.stalled", "the simulator no longer answers"}};

const char *rtl_stop_check(const rtl_stop *stop) {
  return KINDS[stop->kind].check;
}

void rtl_stop_describe(const rtl_stop *stop, char *text, size_t size) {
  snprintf(text, size, "%s", KINDS[stop->kind].words);
  if (stop->line != 0) {
    string_append(text, size, " at %s:%u", stop->file, stop->line);
  }
  if (stop->message[0] != '\0') {
    string_append(text, size, ": %s", stop->message);
  }
}
