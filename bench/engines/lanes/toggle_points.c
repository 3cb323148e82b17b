#include "memosim/bench/engines/lanes/toggle_points.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/design/paths.h"
#include "memosim/bench/support/build_cache.h"

static bool verilate(void *context, const char *folder, error_text *error) {
  return rtl_elaboration_verilate(context, "--cc --coverage-toggle", folder, error);
}

// The text between the quotes at *text, to free, and *text moves past them. NULL if there are none.
static char *take_string(const char **text) {
  const char *at = strchr(*text, '"');
  char *plain = at != NULL ? formatted("%s", at) : NULL;
  for (char *to = plain; to != NULL && (*to = (char)(*++at == '"' ? '\0' : *at)) != '\0'; to++) {
    if (*at == '\\' && strspn(at + 1, "01234567") >= 3) {
      *to = (char)strtol((char[]){at[1], at[2], at[3], '\0'}, NULL, 8);
      at += 3;
    } else if (*at == '\\' && at[1] != '\0') {
      *to = *++at;
    }
  }
  *text = at == NULL ? *text : at + (*at != '\0');
  return plain;
}

// From a call such as one of these, of which the newer gives the range of a vector:
//   __vlCoverInsert(..., first, "rx.sv", 9, 22, ".memo_chip.u_rx", "v_toggle/memo_rx", "a[0]", "");
//   __vlCoverToggleInsert(0, 7, 1, ..., "rx.sv", 9, 22, ".memo_chip.u_rx", "v_toggle/memo_rx",
//   "a");
static void add_bits(toggle_points *points, const char *call) {
  static const char RANGED[] = "->__vlCoverToggleInsert(";
  const char *range = strstr(call, RANGED);
  if (range == NULL && strstr(call, "__vlCoverInsert(&") == NULL) {
    return;
  }
  long bounds[3] = {0};  // the first, the last, and whether it is a vector
  char *number = range != NULL ? (char *)range + strlen(RANGED) - 1 : NULL;
  for (size_t i = 0; number != NULL && i < 3; i++) {
    bounds[i] = strtol(number + 1, &number, 10);
  }
  char *alias = take_string(&call);
  const size_t line = strtoul(call + (*call != '\0'), NULL, 10);
  char *scope = take_string(&call);
  char *page = take_string(&call);
  char *variable = take_string(&call);
  const bool counts = variable != NULL && scope[0] == '.' && strncmp(page, "v_toggle/", 9) == 0;
  for (long i = 0; counts && i <= labs(bounds[1] - bounds[0]); i++) {
    char *name = formatted(bounds[2] ? "%s[%ld]" : "%s", variable,
                           (bounds[0] < bounds[1] ? bounds[0] : bounds[1]) + i);
    const char *instance = strchr(scope + 1, '.');
    points->bits = array_grow(points->bits, points->count, sizeof(toggle_bit));
    // A space stands for the scope's last dot, until the members of structs have been placed.
    points->bits[points->count++] =
        (toggle_bit){formatted("%s.%s", page + 9, name), path_unalias(alias), line,
                     .net = formatted("%s %s", instance != NULL ? instance + 1 : "", name)};
    free(name);
  }
  free(alias);
  free(scope);
  free(page);
  free(variable);
}

// The length of a net's name up to the first of `ends` in the variable's part of it.
static size_t stem_length(const char *net, const char *ends) {
  const char *variable = strchr(net, ' ');
  return (size_t)(variable - net) + strcspn(variable, ends);
}

// How many bits from `first` on have the same stem as it.
static size_t run_length(const toggle_bit *first, const toggle_bit *end, const char *ends) {
  const size_t length = stem_length(first->net, ends);
  const toggle_bit *bit = first;
  while (bit < end && stem_length(bit->net, ends) == length &&
         strncmp(bit->net, first->net, length) == 0) {
    bit++;
  }
  return (size_t)(bit - first);
}

// Yosys knows a struct as a vector. Verilator lists its members from the top, and the bits of
// each from the bottom.
static void place_members(toggle_bit *bits, size_t width) {
  const int length = (int)stem_length(bits->net, ".");
  for (size_t done = 0; done < width;) {
    const size_t member = run_length(bits + done, bits + width, "[");
    for (size_t i = 0; i < member; i++) {
      char *old = bits[done + i].net;
      bits[done + i].net = formatted("%.*s[%zu]", length, old, width - done - member + i);
      free(old);
    }
    done += member;
  }
}

static void name_nets(toggle_points *points) {
  toggle_bit *const end = points->bits + points->count;
  for (toggle_bit *bit = points->bits; bit < end;) {
    const size_t width = run_length(bit, end, ".");
    if (bit->net[stem_length(bit->net, ".")] == '.') {
      place_members(bit, width);
    }
    bit += width;
  }
  for (toggle_bit *bit = points->bits; bit < end; bit++) {
    *strchr(bit->net, ' ') = '.';
    if (bit->net[0] == '.') {
      memmove(bit->net, bit->net + 1, strlen(bit->net));
    }
  }
}

static int by_point(const void *a, const void *b) {
  const toggle_bit *left = a;
  const toggle_bit *right = b;
  const int order = strverscmp(left->point, right->point);
  return order != 0 ? order : strcmp(left->net, right->net);
}

static void read_files(const char *folder, toggle_points *points) {
  string_list names = path_list_folder(folder, "*.cpp");
  for (size_t i = 0; i < names.count; i++) {
    char *path = formatted("%s/%s", folder, names.items[i]);
    string_list lines = path_read_lines(path);
    for (size_t k = 0; k < lines.count; k++) {
      add_bits(points, lines.items[k]);
    }
    string_list_free(&lines);
    free(path);
  }
  string_list_free(&names);
}

bool toggle_points_find(const rtl_elaboration *design, toggle_points *points, error_text *error) {
  *points = (toggle_points){0};
  rtl_elaboration context = *design;
  char *entry = build_cache_entry("toggles", &design->key, verilate, &context, error);
  if (entry == NULL) {
    return false;
  }
  read_files(entry, points);
  free(entry);
  if (points->count == 0) {
    return error_set(error, "this Verilator lists its toggle points in an unknown way");
  }
  name_nets(points);
  qsort(points->bits, points->count, sizeof *points->bits, by_point);
  return true;
}

void toggle_points_free(toggle_points *points) {
  for (size_t i = 0; i < points->count; i++) {
    free(points->bits[i].point);
    free(points->bits[i].path);
    free(points->bits[i].net);
  }
  free(points->bits);
  *points = (toggle_points){0};
}

bool toggle_points_starts(const toggle_points *points, size_t bit) {
  return bit == 0 || strcmp(points->bits[bit].point, points->bits[bit - 1].point) != 0;
}
