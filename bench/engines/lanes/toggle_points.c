#include "memosim/bench/engines/lanes/toggle_points.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/build_cache.h"

enum { FIELD_SIZE = 1024 };

static bool verilate(void *context, const char *folder, error_text *error) {
  return rtl_elaboration_verilate(context, "--cc --coverage-toggle", folder, error);
}

// From a call such as:
//   __vlCoverInsert(..., first, "rx.sv", 9, 22, ".memo_chip.u_rx", "v_toggle/memo_rx", "a[0]", "");
static void add_bit(toggle_points *points, const char *line) {
  const char *call = strstr(line, "__vlCoverInsert(&");
  char path[FIELD_SIZE], number[32], scope[FIELD_SIZE], module[FIELD_SIZE], name[FIELD_SIZE];
  if (call == NULL ||
      sscanf(call,
             "%*[^\"]\"%1023[^\"]\", %31[0-9], %*[0-9], \".%1023[^\"]\", \"v_toggle/%1023[^\"]\", "
             "\"%1023[^\"]",
             path, number, scope, module, name) != 5) {
    return;
  }
  if ((points->count & (points->count - 1)) == 0) {
    points->bits = allocated(realloc(points->bits, (2 * points->count + 1) * sizeof(toggle_bit)));
  }
  const char *instance = strchr(scope, '.');
  // A space stands for the scope's last dot, until the members of structs have been placed.
  points->bits[points->count++] = (toggle_bit){
      formatted("%s.%s", module, name), formatted("%s", path), strtoul(number, NULL, 10),
      .net = formatted("%s %s", instance != NULL ? instance + 1 : "", name)};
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
  char *pattern = formatted("%s/*.cpp", folder);
  glob_t files = {0};
  glob(pattern, 0, NULL, &files);
  char *line = NULL;
  size_t capacity = 0;
  for (size_t i = 0; i < files.gl_pathc; i++) {
    FILE *in = fopen(files.gl_pathv[i], "re");
    while (in != NULL && getline(&line, &capacity, in) > 0) {
      add_bit(points, line);
    }
    if (in != NULL) {
      fclose(in);
    }
  }
  free(line);
  globfree(&files);
  free(pattern);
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
