#include "rig.h"

#include <string.h>

static void record(void *self, const ms_sample *sample) {
  rig *r = self;
  if (r->sample_count < RIG_MAX_SAMPLES) {
    r->samples[r->sample_count++] = *sample;
  }
}

void rig_init(rig *r, ms_card card) {
  r->sample_count = 0;
  kernel_init(&r->kernel, card);
  kernel_observe(&r->kernel, (kernel_observer){record, r});
  gemcore_init(&r->reader, kernel_port(&r->kernel), gemcore_default_config());
}

void rig_clear_record(rig *r) {
  r->samples[0] = kernel_sample(&r->kernel);
  r->sample_count = 1;
}

bool rig_check(rig *r, rig_call *call, const char *hex, const char *reply, const char *file,
               int line) {
  uint8_t bytes[2 * GEMCORE_MAX_RESPONSE];
  const size_t length = check_hex(hex, bytes, sizeof bytes);
  bytes[0] = (uint8_t)call(&r->reader, bytes, length, &r->response);
  memcpy(bytes + 1, r->response.data, r->response.length);
  return check_bytes(bytes, 1 + r->response.length, reply, file, line);
}

static bool drive_of(const ms_sample *sample, rig_side side) {
  return side == RIG_CARD ? sample->io_card : sample->reader.io || !sample->reader.rst;
}

uint64_t rig_start(const rig *r, rig_side side, unsigned n, uint64_t etu_cycles) {
  uint64_t free_from = 0;
  for (const ms_sample *s = r->samples + 1; s < r->samples + r->sample_count; s++) {
    if (drive_of(s - 1, side) && !drive_of(s, side) && s->cycle >= free_from) {
      if (n-- == 0) {
        return s->cycle;
      }
      free_from = s->cycle + 10 * etu_cycles;
    }
  }
  return 0;
}

uint64_t rig_next_edge(const rig *r, rig_side side, uint64_t cycle) {
  for (const ms_sample *s = r->samples + 1; s < r->samples + r->sample_count; s++) {
    if (drive_of(s - 1, side) != drive_of(s, side) && s->cycle > cycle) {
      return s->cycle;
    }
  }
  return 0;
}

uint64_t rig_reset_cycle(const rig *r) {
  uint64_t cycle = 0;
  for (const ms_sample *s = r->samples + 1; s < r->samples + r->sample_count; s++) {
    cycle = s->reader.rst && !s[-1].reader.rst ? s->cycle : cycle;
  }
  return cycle;
}

unsigned rig_resets(const rig *r) {
  unsigned resets = 0;
  for (const ms_sample *s = r->samples + 1; s < r->samples + r->sample_count; s++) {
    resets += s->reader.rst && !s[-1].reader.rst;
  }
  return resets;
}
