#include "memosim/bench/design/data_files.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/ignored.h"
#include "memosim/bench/design/paths.h"
#include "memosim/bench/design/rewrite.h"
#include "memosim/bench/design/token.h"

enum { VERILATOR_STRING_MAX = 255 };

static unsigned number_of(const cJSON *read, const char *field) {
  return (unsigned)cJSON_GetNumberValue(cJSON_GetObjectItem(read, field));
}

static char *search(const string_list *folders, const char *name) {
  for (size_t i = 0; i < folders->count; i++) {
    char *path = path_resolve(folders->items[i], name);
    if (path != NULL && path_is_file(path)) {
      return path;
    }
    free(path);
  }
  return NULL;
}

// Each instance may give the call another name, so the argument becomes a choice. A macro's call
// cannot be rewritten, and then *redirected is false.
static bool redirect(rtl_design *design, const cJSON *read, const char *path, bool *redirected,
                     error_text *error) {
  char *text = rewrite_text(design, tree_text(read, "path"));
  const token open = token_next(
      token_near(text, number_of(read, "line"), number_of(read, "column"), "$readmemh $readmemb"));
  const token end = token_find(token_next(open), ",");
  const char *argument_end =
      token_is(token_next(open), "(") ? token_skip(token_next(open)).text : end.text;
  *redirected =
      token_is(open, "(") && strpbrk(path, "\\\"") == NULL && strlen(path) <= VERILATOR_STRING_MAX;
  char *edited = NULL;
  if (*redirected) {
    FILE *out = string_stream(&edited);
    fprintf(out, "%.*s(", (int)(open.after - text), text);
    for (token t = token_next(open); t.text < argument_end; t = token_next(t)) {
      const char *start = t.text - (t.kind == TOKEN_STRING || t.kind == TOKEN_DIRECTIVE);
      fprintf(out, "%.*s", (int)(t.after - start), start);
    }
    fprintf(out, ")==\"%s\"?\"%s\":%s", tree_text(read, "name"), path, open.after);
    fclose(out);
  }
  const bool written = !*redirected || rewrite_file(design, tree_text(read, "path"), edited, error);
  free(edited);
  free(text);
  return written;
}

bool data_files_find(rtl_design *design, const cJSON *reads, const char *home, string_list *found,
                     error_text *error) {
  bool written = true;
  // From the last, as a rewritten call moves those after it on its line.
  for (int i = cJSON_GetArraySize(reads); written && i-- > 0;) {
    const cJSON *read = cJSON_GetArrayItem(reads, i);
    const char *name = tree_text(read, "name");
    char *beside = path_folder(tree_text(read, "path"));
    string_list folders = {0};
    string_list_add_all(&folders, "", &(string_list){(char *[]){".", beside, (char *)home}, 3});
    string_list_add_all(&folders, "", &design->include_folders);
    char *path = search(&folders, name);
    bool reached = path != NULL;
    written = !reached || name[0] == '/' || redirect(design, read, path, &reached, error);
    if (path != NULL && (reached || path_is_file(name))) {
      string_list_add_once(found, path);
    } else {
      ignored_add(design, IGNORED_MISSING_DATA, tree_text(read, "path"), number_of(read, "line"),
                  name);
    }
    free(path);
    string_list_free(&folders);
    free(beside);
  }
  return written;
}
