#include "memosim/bench/support/atomic_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, error_text *error) {
  return error_set(error, "%s: cannot write: %s", path, strerror(errno != 0 ? errno : EIO));
}

static mode_t new_file_mode(void) {
  const mode_t mask = umask(0);
  umask(mask);
  return 0666 & ~mask;
}

static FILE *open_temporary(atomic_file *file, mode_t mode) {
  char *name = formatted("%s.tmp-XXXXXX", file->path);
  const int descriptor = mkostemp(name, O_CLOEXEC);
  if (descriptor < 0) {
    free(name);
    return NULL;
  }
  file->temp_path = name;
  fchmod(descriptor, mode);
  return allocated(fdopen(descriptor, "w+b"));
}

// /dev/stdout may stand for a regular file, which must not be replaced under the shell.
static bool is_standard_output(const struct stat *status) {
  struct stat output;
  return fstat(STDOUT_FILENO, &output) == 0 && output.st_dev == status->st_dev &&
         output.st_ino == status->st_ino;
}

bool atomic_file_open(atomic_file *file, const char *path, error_text *error) {
  struct stat status;
  const bool exists = stat(path, &status) == 0;
  char *resolved = exists && S_ISREG(status.st_mode) ? realpath(path, NULL) : NULL;
  *file = (atomic_file){.path = resolved != NULL ? resolved : allocated(strdup(path))};
  if (!exists) {
    file->stream = path[0] != '\0' ? open_temporary(file, new_file_mode()) : NULL;
  } else if (!S_ISREG(status.st_mode) || is_standard_output(&status)) {
    file->stream = fopen(path, "abe");
  } else if (access(path, W_OK) == 0) {
    file->stream = open_temporary(file, status.st_mode & 0777);
  }
  if (file->stream == NULL) {
    cannot_write(path, error);
    atomic_file_abandon(file);
    return false;
  }
  return true;
}

bool atomic_file_flush(atomic_file *file, error_text *error) {
  if (file->stream != NULL && (fflush(file->stream) != 0 || ferror(file->stream))) {
    return cannot_write(file->path, error);
  }
  return true;
}

// Makes the rename itself survive a crash, where the file system can.
static void sync_folder(char *path) {
  const int descriptor = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

bool atomic_file_commit(atomic_file *file, error_text *error) {
  bool written = atomic_file_flush(file, error);
  if (written && file->temp_path != NULL) {
    if (fsync(fileno(file->stream)) != 0 || rename(file->temp_path, file->path) != 0) {
      written = cannot_write(file->path, error);
    } else {
      sync_folder(file->temp_path);
      free(file->temp_path);
      file->temp_path = NULL;
    }
  }
  atomic_file_abandon(file);
  return written;
}

void atomic_file_abandon(atomic_file *file) {
  if (file->stream != NULL) {
    fclose(file->stream);
  }
  if (file->temp_path != NULL) {
    unlink(file->temp_path);
  }
  free(file->temp_path);
  free(file->path);
  *file = (atomic_file){0};
}
