#include "memosim/bench/design/paths.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "memosim/bench/support/text.h"

bool path_has_ending(const char *path, const char *endings) {
  const char *dot = strrchr(path, '.');
  return dot != NULL && text_find_in_list(endings, ' ', dot) != 0;
}

bool path_is_verilog_source(const char *path) {
  return path_has_ending(path, ".v .sv .vg .vlog");
}

bool path_is_verilog_header(const char *path) {
  return path_has_ending(path, ".vh .svh .vi .svi .inc");
}

bool path_is_vhdl(const char *path) {
  return path_has_ending(path, ".vhd .vhdl");
}

bool path_is_file(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool path_is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

char *path_folder(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash == NULL ? formatted(".")
                       : formatted("%.*s", slash == path ? 1 : (int)(slash - path), path);
}

char *path_resolve(const char *folder, const char *path) {
  char *joined = formatted("%s/%s", path[0] == '/' ? "" : folder, path);
  char *resolved = NULL;
  if (path_is_file(joined)) {
    char *parent = path_folder(joined);
    char *real_parent = realpath(parent, NULL);
    resolved = real_parent != NULL ? formatted("%s%s", real_parent, strrchr(joined, '/')) : NULL;
    free(real_parent);
    free(parent);
  } else if (path_is_folder(joined)) {
    resolved = realpath(joined, NULL);
  }
  free(joined);
  return resolved;
}

static char *replaced(const char *text, const char *old, const char *new) {
  char *result = NULL;
  FILE *out = string_stream(&result);
  for (const char *found; (found = strstr(text, old)) != NULL; text = found + strlen(old)) {
    fprintf(out, "%.*s%s", (int)(found - text), text, new);
  }
  fputs(text, out);
  fclose(out);
  return result;
}

char *path_alias(const char *path, size_t number) {
  char *plain = replaced(path, " ", "%20");
  char *alias =
      strchr(path, ' ') != NULL ? formatted("%%%zu%s", number, plain) : formatted("%s", path);
  free(plain);
  return alias;
}

char *path_unalias(const char *alias) {
  return alias[0] == '%' ? replaced(strchrnul(alias, '/'), "%20", " ") : formatted("%s", alias);
}

char *path_read(const char *path) {
  FILE *in = path_is_file(path) ? fopen(path, "re") : NULL;
  if (in == NULL) {
    return NULL;
  }
  char *text = NULL;
  size_t capacity = 0;
  if (getdelim(&text, &capacity, '\0', in) <= 0) {
    free(text);
    text = formatted("%s", "");
  }
  fclose(in);
  return text;
}

string_list path_read_lines(const char *path) {
  string_list lines = {0};
  char *text = path_read(path);
  for (char *rest = text; rest != NULL && *rest != '\0';) {
    string_list_add(&lines, strsep(&rest, "\n"));
  }
  free(text);
  return lines;
}

string_list path_list_folder(const char *folder, const char *pattern) {
  string_list names = {0};
  struct dirent **items = NULL;
  const int count = scandir(folder, &items, NULL, alphasort);
  for (int i = 0; i < count; i++) {
    if (fnmatch(pattern, items[i]->d_name, FNM_PERIOD) == 0) {
      string_list_add(&names, items[i]->d_name);
    }
    free(items[i]);
  }
  free(items);
  return names;
}
