// What the capture fuzzers share: any bytes must give an error, or samples that keep their order.
#ifndef MEMOSIM_TESTS_WAVES_READ_PLAY_BYTES_H
#define MEMOSIM_TESTS_WAVES_READ_PLAY_BYTES_H

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memosim/waves/read/capture.h"

typedef struct watcher {
  monitor *monitor;
  ms_sample last;
} watcher;

static void watch_sample(void *self, const ms_sample *sample) {
  watcher *w = self;
  if (sample->time_ps < w->last.time_ps || sample->cycle < w->last.cycle ||
      sample->reader.clock_hz == 0) {
    abort();
  }
  w->last = *sample;
  monitor_on_sample(w->monitor, sample);
}

static void play_bytes(const void *bytes, size_t size) {
  const int fd = memfd_create("capture", 0);
  if (fd < 0 || write(fd, bytes, size) != (ssize_t)size) {
    abort();
  }
  char path[32];
  (void)snprintf(path, sizeof path, "/dev/fd/%d", fd);
  capture_error error = {""};
  capture *c = capture_open(path, &(capture_options){0}, &error);
  bool played = false;
  if (c != NULL) {
    watcher w = {.monitor = monitor_create(&capture_get_facts(c)->config, (monitor_listener){0})};
    played = capture_play(c, watch_sample, &w);
    monitor_finish(w.monitor);
    monitor_destroy(w.monitor);
  }
  if (played != (error.text[0] == '\0')) {
    abort();
  }
  capture_close(c);
  close(fd);
}

#endif
