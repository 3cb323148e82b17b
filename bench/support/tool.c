#include "memosim/bench/support/tool.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LOG_LINES_SHOWN = 40 };

// Absolute, as the program starts in another folder. NULL if there is none.
static char *locate(const char *program) {
  const char *setting = getenv("PATH");
  const bool direct = strchr(program, '/') != NULL;
  char *folders = allocated(strdup(direct ? "" : setting != NULL ? setting : "/usr/bin:/bin"));
  char *here = getcwd(NULL, 0);
  char *path = NULL;
  char *rest = folders;
  for (const char *folder; path == NULL && (folder = strsep(&rest, ":")) != NULL;) {
    const bool absolute = (direct ? program : folder)[0] == '/';
    path = formatted("%s/%s/%s", absolute || here == NULL ? "" : here, folder, program);
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || access(path, X_OK) != 0) {
      free(path);
      path = NULL;
    }
  }
  free(here);
  free(folders);
  return path;
}

// Tools cut their output short on a full disk, and may still say that they succeeded.
static bool has_room(const char *folder, error_text *error) {
  enum { ROOM_BYTES = 128 << 10 };
  const int probe = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
  const int problem = probe >= 0 ? posix_fallocate(probe, 0, ROOM_BYTES) : errno;
  if (probe >= 0) {
    close(probe);
  }
  struct statvfs disk;
  const bool full = problem == ENOSPC || problem == EDQUOT ||
                    (statvfs(folder, &disk) == 0 && disk.f_blocks != 0 && disk.f_bfree == 0);
  return !full || error_set(error, "%s: cannot write: the disk is full", folder);
}

tool_outcome tool_run(const string_list *command, const char *folder, const char *log_name,
                      error_text *error) {
  const char *name = command->items[0];
  char *program = locate(name);
  if (program == NULL) {
    error_set(error, "%s is needed, and is not on PATH", name);
    return TOOL_MISSING;
  }
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addchdir_np(&actions, folder);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log_name, O_WRONLY | O_CREAT | O_TRUNC,
                                   0666);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t child = 0;
  const int problem = posix_spawn(&child, program, &actions, NULL, command->items, environ);
  posix_spawn_file_actions_destroy(&actions);
  free(program);
  if (problem != 0) {
    error_set(error, "cannot run %s: %s", name, strerror(problem));
    return TOOL_MISSING;
  }
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (!has_room(folder, error)) {
    return TOOL_MISSING;
  }
  if (status != 0) {
    error_set(error, "%s %s", name, WIFSIGNALED(status) ? "was ended by a signal" : "failed");
  }
  return status == 0 ? TOOL_SUCCEEDED : TOOL_FAILED;
}

void tool_show_log(const char *folder, const char *log_name) {
  char *path = formatted("%s/%s", folder, log_name);
  FILE *log = fopen(path, "re");
  free(path);
  if (log == NULL) {
    return;
  }
  for (int lines = 0, c; lines < LOG_LINES_SHOWN && (c = getc(log)) != EOF; lines += c == '\n') {
    putc(c, stderr);
  }
  fclose(log);
}

void tool_add_to_hash(file_hash *hash, const char *program) {
  char *path = locate(program);
  struct stat status;
  const bool found = path != NULL && stat(path, &status) == 0;
  const long long stamp[] = {found ? status.st_size : 0, found ? status.st_mtime : 0};
  file_hash_add(hash, stamp, sizeof stamp);
  free(path);
}
