#include "memosim/waves/read/source.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool source_fail(source *s, uint64_t line, const char *format, ...) {
  char *text = s->error->text;
  const char *name = strcmp(s->path, "-") == 0 ? "standard input" : s->path;
  const int used = line == 0 ? snprintf(text, CAPTURE_TEXT_SIZE, "%.400s: ", name)
                             : snprintf(text, CAPTURE_TEXT_SIZE, "%.400s:%llu: ", name,
                                        (unsigned long long)line);
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text + used, CAPTURE_TEXT_SIZE - (size_t)used, format, arguments);
  va_end(arguments);
  return false;
}

bool source_out_of_memory(source *s) {
  return source_fail(s, 0, "out of memory");
}

bool source_doubt_time(source *s, const char *subject, double time_ps) {
  static const char *const causes[] = {
      [CAPTURE_UNIT_STATED] = "by the file's times",
      [CAPTURE_UNIT_NANOSECONDS] = "the timescale is missing or a simulator's default, and in ns",
      [CAPTURE_UNIT_SECONDS] = "the times have no known unit, and in seconds",
      [CAPTURE_UNIT_SAMPLES] = "the times seem to count samples, and at this sample rate"};
  return source_fail(
      s, 0,
      "the time base is in doubt: %s, %s would last %.3g s. Give the unit with --time-unit, such "
      "as us or 10ns; if the times count samples, give --sample-rate and --time-unit sample",
      causes[s->time_unit], subject, time_ps * 1e-12);
}

bool source_leave_out(source *s, const char *format, ...) {
  char text[CAPTURE_LEFT_OUT_SIZE / 2];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  const size_t used = strlen(s->left_out);
  const bool fits = used + strlen(text) + sizeof ", , and more" <= sizeof s->left_out;
  if (strstr(s->left_out, text) == NULL && strstr(s->left_out, ", and more") == NULL) {
    (void)snprintf(s->left_out + used, sizeof s->left_out - used, "%s%s", used > 0 ? ", " : "",
                   fits ? text : "and more");
  }
  return true;
}

bool source_may_go_on(source *s) {
  return s->cancelled == NULL || !s->cancelled() || source_fail(s, 0, "interrupted");
}

bool source_reserve(source *s, buffer *b, size_t size) {
  if (size <= b->size) {
    return true;
  }
  size += size / 4;
  void *grown = realloc(b->bytes, size);
  if (grown == NULL) {
    return source_out_of_memory(s);
  }
  *b = (buffer){grown, size};
  return true;
}

bool source_add_channel(source *s, const char *path, channel added) {
  if (s->channel_count == s->channel_capacity) {
    const size_t capacity = 2 * s->channel_capacity + 16;
    channel *grown = realloc(s->channels, capacity * sizeof *grown);
    if (grown == NULL) {
      return source_out_of_memory(s);
    }
    s->channels = grown;
    s->channel_capacity = capacity;
  }
  added.path = strdup(path);
  if (added.path == NULL) {
    return source_out_of_memory(s);
  }
  s->channels[s->channel_count++] = added;
  return true;
}

bool source_add_column(source *s, const char *name, size_t signal) {
  char path[CAPTURE_TEXT_SIZE];
  unsigned namesakes = 1;
  (void)snprintf(path, sizeof path, "%s", name);
  for (size_t i = 0; i < s->channel_count; i++) {
    if (strcmp(s->channels[i].path, path) == 0) {
      (void)snprintf(path, sizeof path, "%s#%u", name, ++namesakes);
    }
  }
  return source_add_channel(s, path, (channel){.signal = signal});
}

void source_drop_channel(source *s, size_t index) {
  channel *dropped = &s->channels[index];
  source_leave_out(s, "the channel '%.60s', which has no samples", dropped->path);
  free(dropped->path);
  memmove(dropped, dropped + 1, (--s->channel_count - index) * sizeof *dropped);
}

// The file is read twice, so a pipe is kept on disk first.
static bool spool(source *s) {
  FILE *copy = tmpfile();
  char block[1 << 16];
  ssize_t size = 1;
  bool copied = copy != NULL;
  while (copied && size > 0) {
    size = read(s->fd, block, sizeof block);
    copied = size >= 0 && fwrite(block, 1, (size_t)size, copy) == (size_t)size &&
             (s->cancelled == NULL || !s->cancelled());
  }
  copied = copied && fflush(copy) == 0 && dup2(fileno(copy), s->fd) >= 0;
  if (!copied && source_may_go_on(s)) {
    source_fail(s, 0, "cannot keep a temporary copy: %s", strerror(errno));
  }
  if (copy != NULL) {
    (void)fclose(copy);
  }
  return copied;
}

static bool open_as(source *s, const source_format *format) {
  if (format == NULL) {
    return false;
  }
  if (s->asked_unit_ps > 0 && format != &source_vcd && format != &source_fst &&
      format != &source_csv) {
    return source_fail(s, 0, "--time-unit is for VCD, FST and CSV: a %s file fixes its unit",
                       format->name);
  }
  s->state = calloc(1, format->state_size);
  s->format = s->state != NULL ? format : NULL;
  return s->state != NULL ? format->open(s) : source_out_of_memory(s);
}

bool source_open(source *s, const char *path, const capture_options *options,
                 capture_error *error) {
  const uint64_t rate_hz = options->sample_rate_hz;
  *s = (source){.path = path, .cancelled = options->cancelled, .error = error};
  s->asked_unit_ps = options->time_unit_ps;
  s->asked_period_ps = rate_hz != 0 ? (double)MS_PS_PER_SECOND / (double)rate_hz : 0;
  struct stat status;
  s->fd = strcmp(s->path, "-") == 0 ? dup(STDIN_FILENO) : open(s->path, O_RDONLY | O_CLOEXEC);
  if (s->fd < 0 || fstat(s->fd, &status) != 0) {
    return source_fail(s, 0, "%s", strerror(errno));
  }
  if (S_ISDIR(status.st_mode)) {
    return open_as(s, &source_saleae);
  }
  if (S_ISCHR(status.st_mode) || S_ISBLK(status.st_mode)) {
    return source_fail(s, 0, "is a device, not a capture");
  }
  return (S_ISREG(status.st_mode) || spool(s)) && open_as(s, source_find_format(s));
}

void source_describe(const source *s, capture_facts *facts) {
  facts->format = s->format->name;
  facts->time_unit = s->time_unit;
  facts->cut_line = s->cut_line;
  memcpy(facts->left_out, s->left_out, sizeof facts->left_out);
  facts->time_shift_s = s->time_shift_s;
}

void source_close(source *s) {
  if (s->format != NULL && s->format->close != NULL) {
    s->format->close(s);
  }
  free(s->state);
  for (size_t i = 0; i < s->channel_count; i++) {
    free(s->channels[i].path);
  }
  free(s->channels);
  if (s->fd >= 0) {
    close(s->fd);
  }
}
