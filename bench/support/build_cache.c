#include "memosim/bench/support/build_cache.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fts.h>
#include <ftw.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { KEY_DIGITS = 32, KEEP_SECONDS = 30 * 24 * 3600, OPEN_FOLDERS_MAX = 16 };

// Lists an entry's files, each after its hash. A last line with no name shows that it is whole.
#define SEAL ".seal"

bool build_cache_make_folders(char *path) {
  for (char *slash = strchr(path + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  mkdir(path, 0700);
  return access(path, W_OK | X_OK) == 0;
}

static const char *absolute_setting(const char *name) {
  const char *value = getenv(name);
  return value != NULL && value[0] == '/' ? value : NULL;
}

static char *cache_folder(error_text *error) {
  const char *cache = absolute_setting("XDG_CACHE_HOME");
  const char *home = absolute_setting("HOME");
  char *folder = cache != NULL  ? formatted("%s/memosim", cache)
                 : home != NULL ? formatted("%s/.cache/memosim", home)
                                : NULL;
  if (folder != NULL && build_cache_make_folders(folder)) {
    return folder;
  }
  free(folder);
  // Batch jobs often have no home. Code is loaded from here, so it must be ours alone.
  const char *temporary = absolute_setting("TMPDIR");
  folder = formatted("%s/memosim-cache-%u", temporary != NULL ? temporary : "/tmp", geteuid());
  struct stat status;
  if (build_cache_make_folders(folder) && lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) &&
      status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0) {
    return folder;
  }
  free(folder);
  error_set(error, "nowhere to keep builds: set XDG_CACHE_HOME to a folder that you can write");
  return NULL;
}

char *build_cache_path(const char *kind, const file_hash *key, error_text *error) {
  char *folder = cache_folder(error);
  char *path = folder != NULL ? formatted("%s/%s-%.*s", folder, kind, KEY_DIGITS, key->text) : NULL;
  free(folder);
  return path;
}

bool build_cache_write(const char *folder, const char *name, const void *bytes, size_t size,
                       error_text *error) {
  char *path = formatted("%s/%s", folder, name);
  FILE *out = fopen(path, "we");
  const bool filled = out != NULL && fwrite(bytes, 1, size, out) == size;
  const bool written = (out != NULL && fclose(out) == 0 && filled) ||
                       error_set(error, "%s: cannot write: %s", path, strerror(errno));
  free(path);
  return written;
}

static int remove_one(const char *path, const struct stat *status, int type, struct FTW *place) {
  (void)status, (void)type, (void)place;
  remove(path);
  return 0;
}

void build_cache_remove(const char *path) {
  nftw(path, remove_one, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS);
}

static bool is_entry_name(const char *name) {
  const char *dash = strrchr(name, '-');
  return dash != NULL && strspn(dash + 1, "0123456789abcdef") == KEY_DIGITS;
}

// Under another name first, so that nobody finds half an entry.
static void remove_entry(const char *path) {
  char *doomed = formatted("%s.old", path);
  build_cache_remove(doomed);
  build_cache_remove(rename(path, doomed) == 0 ? doomed : path);
  free(doomed);
}

static void remove_unused(const char *folder) {
  DIR *listing = opendir(folder);
  if (listing == NULL) {
    return;
  }
  for (const struct dirent *item; (item = readdir(listing)) != NULL;) {
    char *path = formatted("%s/%s", folder, item->d_name);
    struct stat status;
    if (is_entry_name(item->d_name) && lstat(path, &status) == 0 &&
        status.st_mtime < time(NULL) - KEEP_SECONDS) {
      remove_entry(path);
    }
    free(path);
  }
  closedir(listing);
}

static bool is_intact(const char *entry) {
  char *path = formatted("%s/" SEAL, entry);
  FILE *seal = fopen(path, "re");
  free(path);
  bool intact = seal != NULL;
  char *line = NULL;
  for (size_t capacity = 0;
       intact && (intact = getline(&line, &capacity, seal) > 0) && *line != '\n';) {
    file_hash hash;
    error_text ignored;
    line[strcspn(line, "\n")] = '\0';
    path = formatted("%s%s", entry, strchrnul(line, '/'));
    intact =
        file_hash_of(path, &hash, &ignored) && strncmp(line, hash.text, strlen(hash.text)) == 0;
    free(path);
  }
  free(line);
  if (seal != NULL) {
    fclose(seal);
  }
  return intact;
}

static bool mark_used(const char *entry) {
  utimensat(AT_FDCWD, entry, NULL, 0);
  return is_intact(entry);
}

static bool write_seal(char *folder, error_text *error) {
  char *text = NULL;
  FILE *out = string_stream(&text);
  FTS *walk = allocated(fts_open((char *[]){folder, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL));
  bool sealed = true;
  for (const FTSENT *item; sealed && (item = fts_read(walk)) != NULL;) {
    file_hash hash;
    if (item->fts_info == FTS_F && (sealed = file_hash_of(item->fts_path, &hash, error))) {
      fprintf(out, "%s %s\n", hash.text, item->fts_path + strlen(folder));
    }
  }
  fts_close(walk);
  fputc('\n', out);
  fclose(out);
  sealed = sealed && build_cache_write(folder, SEAL, text, strlen(text), error);
  free(text);
  return sealed;
}

// The lock only saves work. Where a file system has none, the first rename wins.
static bool make_entry(const char *entry, build_cache_maker *make, void *context,
                       error_text *error) {
  char *lock_path = formatted("%s.lock", entry);
  char *draft = formatted("%s.XXXXXX", entry);
  const int lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  if (lock >= 0) {
    flock(lock, LOCK_EX);
  }
  bool made = mark_used(entry);
  if (!made && mkdtemp(draft) == NULL) {
    error_set(error, "%s: cannot write: %s", entry, strerror(errno));
  } else if (!made) {
    remove_entry(entry);  // if it is damaged
    made = make(context, draft, error) && write_seal(draft, error) &&
           (rename(draft, entry) == 0 || mark_used(entry) ||
            error_set(error, "%s: cannot write: %s", entry, strerror(errno)));
    build_cache_remove(draft);
    remove_unused(dirname(draft));
  }
  if (lock >= 0) {
    unlink(lock_path);
    close(lock);
  }
  free(draft);
  free(lock_path);
  return made;
}

char *build_cache_entry(const char *kind, const file_hash *key, build_cache_maker *make,
                        void *context, error_text *error) {
  char *entry = build_cache_path(kind, key, error);
  if (entry != NULL && !mark_used(entry) && !make_entry(entry, make, context, error)) {
    free(entry);
    return NULL;
  }
  return entry;
}

typedef struct kept_file {
  const char *name, *bytes;
  size_t size;
} kept_file;

static bool keep_file(void *context, const char *folder, error_text *error) {
  const kept_file *file = context;
  char *path = formatted("%s/%s", folder, file->name);
  build_cache_make_folders(dirname(path));
  free(path);
  return build_cache_write(folder, file->name, file->bytes, file->size, error);
}

char *build_cache_file(const char *name, const void *bytes, size_t size, error_text *error) {
  file_hash key = {0};
  file_hash_add_text(&key, name);
  file_hash_add(&key, bytes, size);
  char *entry = build_cache_entry("file", &key, keep_file, &(kept_file){name, bytes, size}, error);
  char *path = entry != NULL ? formatted("%s/%s", entry, name) : NULL;
  free(entry);
  return path;
}
