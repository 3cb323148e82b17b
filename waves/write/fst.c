// GTKWave's Fast Signal Trace, through fstapi.
//
// fstapi wants a path, which it unlinks, and it ignores failed writes. So it works in a private
// folder, and its file is copied to the real output only if it proves whole.
#include <errno.h>
#include <fcntl.h>
#include <gtkwave/fstapi.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "memosim/waves/write/format.h"

enum {
  // fstapi maps small work files into memory, and crashes if the disk had no room for them.
  WORK_FILE_BYTES = 64 * 1024,
  TIMES_PER_BLOCK = 1 << 20,  // bounds its memory
};

typedef struct fst {
  FILE *out;
  void *api;
  fstHandle *handles;  // by wave_id
  size_t handle_count;
  uint64_t time_count;
  int error;
  char folder[PATH_MAX - 16];
  char path[PATH_MAX];
} fst;

static int check_room(const char *path) {
  const int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
  if (descriptor < 0) {
    return errno;
  }
  const int error = posix_fallocate(descriptor, 0, WORK_FILE_BYTES);
  close(descriptor);
  return error;
}

static void destroy(fst *f) {
  unlink(f->path);
  rmdir(f->folder);
  free(f->handles);
  free(f);
}

static void *fst_open(FILE *out) {
  fst *f = calloc(1, sizeof *f);
  if (f == NULL) {
    return NULL;
  }
  const char *temporary = getenv("TMPDIR");
  snprintf(f->folder, sizeof f->folder, "%s/memosim-XXXXXX",
           temporary != NULL && temporary[0] != '\0' ? temporary : "/tmp");
  int error = mkdtemp(f->folder) == NULL ? errno : 0;
  snprintf(f->path, sizeof f->path, "%s/waves.fst", f->folder);
  error = error != 0 ? error : check_room(f->path);
  f->api = error == 0 ? fstWriterCreate(f->path, 1) : NULL;
  if (f->api == NULL) {
    error = error != 0 ? error : errno;
    destroy(f);
    errno = error;
    return NULL;
  }
  f->out = out;
  fstWriterSetTimescale(f->api, -9);
  fstWriterSetVersion(f->api, WAVE_FILE_VERSION);
  fstWriterSetDate(f->api, "undated");  // the same run gives the same file
  return f;
}

static void fst_enter_scope(void *self, const char *name) {
  fstWriterSetScope(((fst *)self)->api, FST_ST_VCD_MODULE, name, NULL);
}

static void fst_leave_scope(void *self) {
  fstWriterSetUpscope(((fst *)self)->api);
}

static void fst_declare(void *self, wave_id id, const char *name, unsigned bits) {
  fst *f = self;
  if (id >= f->handle_count) {
    fstHandle *handles = realloc(f->handles, (id + 1) * sizeof *handles);
    if (handles == NULL) {
      f->error = ENOMEM;
      return;
    }
    f->handles = handles;
    f->handle_count = id + 1;
  }
  char full_name[300];
  if (bits > 1) {
    snprintf(full_name, sizeof full_name, "%s [%u:0]", name, bits - 1);
    name = full_name;
  }
  f->handles[id] =
      fstWriterCreateVar(f->api, bits == WAVE_TEXT ? FST_VT_GEN_STRING : FST_VT_VCD_WIRE,
                         FST_VD_IMPLICIT, bits, name, 0);
}

// errno is the only trace that fstapi leaves of a failed write.
static void note_failed_write(fst *f) {
  if (f->error == 0 && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG || errno == EIO)) {
    f->error = errno;
  }
}

static void fst_set_time(void *self, uint64_t time_ns) {
  fst *f = self;
  if (f->error != 0) {
    return;
  }
  if (++f->time_count % TIMES_PER_BLOCK == 0) {
    fstWriterFlushContext(f->api);
  }
  errno = 0;
  fstWriterEmitTimeChange(f->api, time_ns);
  note_failed_write(f);
}

static void fst_set_bits(void *self, wave_id id, unsigned bits, uint64_t value) {
  const fst *f = self;
  if (f->error == 0) {
    fstWriterEmitValueChange64(f->api, f->handles[id], bits, value);
  }
}

static void fst_set_text(void *self, wave_id id, const char *text) {
  const fst *f = self;
  if (f->error == 0) {
    text = text[0] != '\0' ? text : " ";  // as in a VCD, so that fst2vcd gives a valid one
    fstWriterEmitVariableLengthValueChange(f->api, f->handles[id], text, (uint32_t)strlen(text));
  }
}

static int fst_error(const void *self) {
  return ((const fst *)self)->error;
}

// A file is a chain of blocks, each a type byte and a big-endian length. The hierarchy comes last.
static bool is_whole(FILE *file) {
  struct stat status;
  if (fstat(fileno(file), &status) != 0) {
    return false;
  }
  const uint64_t size = (uint64_t)status.st_size;
  uint64_t offset = 0;
  uint8_t head[9] = {0};
  while (offset < size && pread(fileno(file), head, sizeof head, (off_t)offset) == sizeof head) {
    uint64_t length = 0;
    for (size_t i = 1; i < sizeof head; i++) {
      length = length << 8 | head[i];
    }
    if (head[0] == FST_BL_SKIP || length > size) {
      return false;
    }
    offset += 1 + length;
  }
  return offset == size && head[0] == FST_BL_HIER;
}

static int copy_out(const fst *f) {
  FILE *file = fopen(f->path, "rb");
  if (file == NULL) {
    return errno;
  }
  int error = is_whole(file) ? 0 : EIO;
  char buffer[64 * 1024];
  while (error == 0 && feof(file) == 0) {
    const size_t length = fread(buffer, 1, sizeof buffer, file);
    if (ferror(file) != 0 || fwrite(buffer, 1, length, f->out) != length) {
      error = errno;
    }
  }
  if (error == 0 && fflush(f->out) != 0) {
    error = errno;
  }
  fclose(file);
  return error;
}

static int fst_close(void *self) {
  fst *f = self;
  errno = 0;
  fstWriterClose(f->api);
  note_failed_write(f);
  const int error = f->error != 0 ? f->error : copy_out(f);
  destroy(f);
  return error;
}

const wave_format wave_format_fst = {fst_open,     fst_enter_scope, fst_leave_scope,
                                     fst_declare,  fst_set_time,    fst_set_bits,
                                     fst_set_text, fst_error,       fst_close};
