// GTKWave's library exits, crashes or loops on a damaged file. It therefore runs in a child
// process, which writes the wanted signals as VCD into a pipe.
#include <errno.h>
#include <fcntl.h>
#include <gtkwave/fstapi.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include "memosim/waves/read/formats/vcd.h"

// A sound file takes a small part of this, however well it is packed.
enum { BASE_CPU_SECONDS = 5, BYTES_PER_CPU_SECOND = 5000 };

static void leave_at_once(void) {
  _exit(EXIT_FAILURE);
}

static void confine(const source *s) {
  struct stat status = {0};
  (void)fstat(s->fd, &status);
  const rlim_t seconds = BASE_CPU_SECONDS + (rlim_t)status.st_size / BYTES_PER_CPU_SECOND;
  (void)setrlimit(RLIMIT_CPU, &(struct rlimit){seconds, seconds});
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  (void)dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  (void)atexit(leave_at_once);  // the parent's buffers and exit handlers are not the child's
  (void)signal(SIGPIPE, SIG_DFL);
}

static bool convert(const source *s, const scan *pass, FILE *out) {
  // By this name, the library cannot put its temporary files beside the user's.
  char name[32];
  (void)snprintf(name, sizeof name, "/dev/fd/%d", s->fd);
  void *reader = fstReaderOpen(name);
  if (reader == NULL || out == NULL) {
    return false;
  }
  fstReaderSetVcdExtensions(reader, 1);
  if (!fstReaderProcessHier(reader, out)) {
    return false;
  }
  if (pass != NULL) {
    fstReaderClrFacProcessMaskAll(reader);
    for (size_t slot = 0; slot < pass->count; slot++) {
      if (pass->channels[slot] != NO_CHANNEL) {  // handles count the declared signals from 1
        fstReaderSetFacProcessMask(reader, (fstHandle)s->channels[pass->channels[slot]].signal + 1);
      }
    }
    if (!fstReaderIterBlocks(reader, NULL, NULL, out) || fstReaderGetFseekFailed(reader)) {
      return false;
    }
    (void)fprintf(out, "#%llu\n", (unsigned long long)fstReaderGetEndTime(reader));
  }
  return fflush(out) == 0;
}

static bool read_file(source *s, scan *pass) {
  int ends[2];
  if (pipe(ends) != 0) {
    return source_fail(s, 0, "cannot start the FST reader: %s", strerror(errno));
  }
  const pid_t child = fork();
  if (child == 0) {
    close(ends[0]);
    confine(s);
    _exit(convert(s, pass, fdopen(ends[1], "w")) ? EXIT_SUCCESS : EXIT_FAILURE);
  }
  const int fork_error = errno;
  close(ends[1]);
  if (child < 0) {
    close(ends[0]);
    return source_fail(s, 0, "cannot start the FST reader: %s", strerror(fork_error));
  }
  tokens t;
  const bool read = tokens_open(&t, s, ends[0], false) &&
                    (pass == NULL ? vcd_read_header(s, &t) : vcd_read_changes(s, &t, pass));
  const bool child_has_ended = t.at_end_of_file;
  if (!child_has_ended) {
    kill(child, SIGKILL);
  }
  tokens_close(&t);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (child_has_ended && status != 0) {
    return source_may_go_on(s) && source_fail(s, 0, "the FST file is damaged or cut off");
  }
  return read;
}

static bool open_file(source *s) {
  return read_file(s, NULL) && vcd_settle_unit(s);
}

const source_format source_fst = {"FST", sizeof(vcd_file), open_file, read_file, vcd_free};
