#include "memosim/bench/memo/profile/profile.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/profile/profile_text.h"
#include "memosim/model/memo/state.h"
#include "memosim/waves/monitor/monitor.h"

typedef struct known_profile {
  char *path;
  memo_figures figures;
  struct known_profile *next;
} known_profile;

static known_profile *known;

void profile_remember(const char *path, const memo_figures *figures) {
  known_profile *added = allocated(malloc(sizeof *added));
  *added = (known_profile){allocated(strdup(path)), *figures, known};
  known = added;
}

static const memo_figures *recall(const char *path) {
  for (const known_profile *each = known; each != NULL; each = each->next) {
    if (strcmp(each->path, path) == 0) {
      return &each->figures;
    }
  }
  return NULL;
}

const memo_figures *profile_load(const dut_options *dut, error_text *error) {
  if (dut->profile == NULL) {
    return &MEMO_RULINGS;
  }
  text_file file;
  if (recall(dut->profile) == NULL && text_load(&file, dut->profile, error)) {
    memo_figures figures;
    if (profile_parse(&file, &figures, error)) {
      profile_remember(dut->profile, &figures);
    }
    text_free(&file);
  }
  return recall(dut->profile);
}

const memo_figures *profile_in_force(const dut_options *dut) {
  return dut->profile == NULL || dut_is_judged_by_datasheet(dut) ? NULL : recall(dut->profile);
}

static uint32_t excess(uint32_t theirs, uint32_t ours) {
  return theirs > ours ? theirs - ours : 0;
}

uint32_t profile_extra_cycles(const memo_figures *profile) {
  const memo_figures *theirs = profile_or_rulings(profile);
  const memo_figures *ours = &MEMO_RULINGS;
  uint32_t cycles = excess(theirs->restore_start, ours->restore_start) +
                    MEMO_MAX_PLAN_OPS * excess(theirs->operation_gap, ours->operation_gap) +
                    excess(theirs->reply_gap, ours->reply_gap);
  for (unsigned rapid = 0; rapid <= 1; rapid++) {
    const memo_speed_figures *at = &theirs->at[rapid];
    cycles += excess(at->spacing, ours->at[rapid].spacing) +
              excess(at->repeat, ours->at[rapid].repeat) +
              excess(at->turnaround, ours->at[rapid].turnaround) +
              excess(at->first_operation, ours->at[rapid].first_operation);
  }
  return cycles;
}

uint32_t profile_quiet_cycles(const memo_figures *profile) {
  return profile_or_rulings(profile)->operation_gap + MEMO_RULINGS.operation_gap;
}

static monitor_memo_speed speed_for_monitor(const memo_speed_figures *at) {
  return (monitor_memo_speed){.samples = {at->samples[0], at->samples[1], at->samples[2]},
                              .window_first = at->window_first,
                              .window_last = at->window_last,
                              .listen = at->listen_received,
                              .spacing = at->spacing,
                              .repeat = at->repeat,
                              .turnaround = at->turnaround,
                              .listen_sent = at->listen_sent};
}

void profile_for_monitor(const memo_figures *figures, monitor_memo *memo) {
  *memo = (monitor_memo){speed_for_monitor(&figures->at[0]), speed_for_monitor(&figures->at[1]),
                         .transmissions = figures->transmissions,
                         .speed_switch = figures->speed_switch};
}
