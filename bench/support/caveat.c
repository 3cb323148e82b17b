#include "memosim/bench/support/caveat.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "memosim/bench/support/buffer.h"

enum { ROOM = CAVEATS_MAX - 1 };

// Shared with forked jobs. It has no lock, as a job may be killed at any time.
static struct caveat_table {
  atomic_size_t claimed;
  atomic_bool dropped_gap;
  atomic_bool is_written[ROOM];
  caveat items[ROOM];
} * table;

__attribute__((constructor)) static void share_table(void) {
  void *memory =
      mmap(NULL, sizeof *table, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  table = allocated(memory != MAP_FAILED ? memory : NULL);
}

static int compare(const void *left, const void *right) {
  const caveat *a = left;
  const caveat *b = right;
  return a->weight != b->weight ? (int)b->weight - (int)a->weight : strcmp(a->text, b->text);
}

static bool is_among_first(const caveat *c, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (table->is_written[i] && compare(&table->items[i], c) == 0) {
      return true;
    }
  }
  return false;
}

void caveat_add(caveat_weight weight, const char *format, ...) {
  caveat added = {.weight = weight};
  FORMAT_ARGUMENTS(added.text, sizeof added.text, format);
  if (is_among_first(&added, ROOM)) {
    return;
  }
  const size_t index = table->claimed++;
  if (index < ROOM) {
    table->items[index] = added;
    table->is_written[index] = true;
  } else if (weight == CAVEAT_GAP) {
    table->dropped_gap = true;
  }
}

void caveat_count(caveat_weight weight, uint64_t count, const char *format, ...) {
  caveat counted = {.weight = weight};
  FORMAT_ARGUMENTS(counted.text, sizeof counted.text, format);
  caveat_add(weight, "%s", counted.text);
  for (size_t i = 0; i < ROOM; i++) {
    table->items[i].count +=
        table->is_written[i] && compare(&table->items[i], &counted) == 0 ? count : 0;
  }
}

void caveats_clear_counts(void) {
  for (size_t i = 0; i < ROOM; i++) {
    table->items[i].count = 0;
  }
}

static size_t list_without_sums(caveat list[CAVEATS_MAX]) {
  size_t count = 0;
  for (size_t i = 0; i < ROOM; i++) {
    if (table->is_written[i] && !is_among_first(&table->items[i], i)) {
      list[count++] = table->items[i];
    }
  }
  qsort(list, count, sizeof *list, compare);
  if (table->claimed > ROOM) {
    list[count++] = (caveat){table->dropped_gap ? CAVEAT_GAP : CAVEAT_NOTE,
                             "there is more of this kind than can be listed", 0};
  }
  return count;
}

size_t caveats_list(caveat list[CAVEATS_MAX]) {
  const size_t count = list_without_sums(list);
  for (size_t i = 0; i < count; i++) {
    const size_t length = strlen(list[i].text);
    if (list[i].count != 0) {
      snprintf(list[i].text + length, CAVEAT_TEXT_SIZE - length, ": %" PRIu64, list[i].count);
    }
  }
  return count;
}

void caveats_add_json(cJSON *line) {
  caveat list[CAVEATS_MAX];
  const size_t count = list_without_sums(list);
  cJSON *array = count != 0 ? allocated(cJSON_AddArrayToObject(line, "caveats")) : NULL;
  for (size_t i = 0; i < count; i++) {
    cJSON *item = allocated(cJSON_CreateObject());
    cJSON_AddBoolToObject(item, "gap", list[i].weight == CAVEAT_GAP);
    json_add_text(item, "text", list[i].text);
    if (list[i].count != 0) {
      json_add_count(item, "count", list[i].count);
    }
    cJSON_AddItemToArray(array, item);
  }
}

bool caveats_read_json(const cJSON *line) {
  const cJSON *item = NULL;
  cJSON_ArrayForEach(item, cJSON_GetObjectItemCaseSensitive(line, "caveats")) {
    const cJSON *gap = cJSON_GetObjectItemCaseSensitive(item, "gap");
    const char *text = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(item, "text"));
    if (!cJSON_IsBool(gap) || text == NULL) {
      return false;
    }
    const double count = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(item, "count"));
    caveat_count(cJSON_IsTrue(gap) ? CAVEAT_GAP : CAVEAT_NOTE,
                 count >= 1 && count < 1e18 ? (uint64_t)count : 0, "%s", text);
  }
  return true;
}
