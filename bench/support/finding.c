#include "memosim/bench/support/finding.h"

#include <inttypes.h>
#include <string.h>

static const char *const KIND_NAMES[FINDING_KINDS] = {"none", "invariant", "violation", "mismatch",
                                                      "port", "stop",      "other"};
static const char *const SOURCE_NAMES[FINDING_SOURCES] = {
    "datasheet", "iso", "tearing", "ruling", "design", "script", "bench", "unrecorded"};
static const char *const SIDE_NAMES[FINDING_SIDES] = {"card", "reader", "bench"};
static const char *const SOURCE_TITLES[FINDING_SOURCES] = {
    "datasheet",        "ISO 7816-3", "tearing safety", "our ruling, not the datasheet",
    "the design's own", "the script", "the bench",      "not recorded"};

bool finding_set(finding *f, finding_kind kind, finding_source source, const char *check,
                 uint64_t cycle, const char *detail_format, ...) {
  *f = (finding){kind, source, .cycle = cycle};
  snprintf(f->check, sizeof f->check, "%s", check);
  FORMAT_ARGUMENTS(f->detail, sizeof f->detail, detail_format);
  return true;
}

void finding_add_value(finding *f, const char *name, const char *format, ...) {
  for (finding_value *v = f->values; v < f->values + FINDING_MAX_VALUES; v++) {
    if (v->name[0] == '\0') {
      snprintf(v->name, sizeof v->name, "%s", name);
      FORMAT_ARGUMENTS(v->text, sizeof v->text, format);
      return;
    }
  }
}

const char *finding_value_of(const finding *f, const char *name) {
  for (const finding_value *v = f->values; v < f->values + FINDING_MAX_VALUES; v++) {
    if (strcmp(v->name, name) == 0) {
      return v->text;
    }
  }
  return "";
}

bool finding_is_same_check(const finding *a, const finding *b) {
  return a->kind == b->kind && strcmp(a->check, b->check) == 0 &&
         strcmp(finding_value_of(a, "line"), finding_value_of(b, "line")) == 0;
}

error_text finding_words(const finding *f) {
  error_text words;
  if (f->kind == FINDING_INVARIANT && f->cycle == 0) {
    error_set(&words, "the card breaks the invariant %s: %s [%s]", f->check, f->detail,
              SOURCE_TITLES[f->source]);
  } else if (f->kind == FINDING_INVARIANT || f->kind == FINDING_VIOLATION) {
    error_set(&words, "the %s %s %s at cycle %" PRIu64 ": %s [%s]", SIDE_NAMES[f->side],
              f->kind == FINDING_INVARIANT ? "breaks the invariant" : "violates", f->check,
              f->cycle, f->detail, SOURCE_TITLES[f->source]);
  } else if (f->kind == FINDING_MISMATCH) {
    error_set(&words, "mismatch on %s at cycle %" PRIu64 ", %s: model: %s; RTL: %s", f->check,
              f->cycle, f->detail, finding_value_of(f, "model"), finding_value_of(f, "rtl"));
  } else if (f->kind == FINDING_PORT) {
    error_set(&words, "the RTL violates the EEPROM port at cycle %" PRIu64 ": %s", f->cycle,
              f->detail);
  } else if (f->kind == FINDING_STOP) {
    error_set(&words, "at cycle %" PRIu64 " %s", f->cycle, f->detail);
  } else {
    error_set(&words, "%s", f->detail);
  }
  return words;
}

error_text finding_brief_words(const finding *f) {
  if (f->kind != FINDING_INVARIANT && f->kind != FINDING_VIOLATION) {
    return finding_words(f);
  }
  error_text words;
  error_set(&words, "%s [%s] (%s at cycle %" PRIu64 ")", f->detail, SOURCE_TITLES[f->source],
            f->check, f->cycle);
  return words;
}

void finding_add_json(const finding *f, cJSON *line) {
  cJSON *object = allocated(cJSON_AddObjectToObject(line, "finding"));
  json_add_text(object, "checker", KIND_NAMES[f->kind]);
  json_add_text(object, "check", f->check);
  json_add_text(object, "source", SOURCE_NAMES[f->source]);
  json_add_text(object, "side", SIDE_NAMES[f->side]);
  json_add_count(object, "cycle", f->cycle);
  cJSON_AddBoolToObject(object, "silence", f->is_silence);
  cJSON *values = allocated(cJSON_AddObjectToObject(object, "values"));
  for (size_t i = 0; i < FINDING_MAX_VALUES && f->values[i].name[0] != '\0'; i++) {
    json_add_text(values, f->values[i].name, f->values[i].text);
  }
  json_add_text(object, "detail", f->detail);
}

static const char *text_in(const cJSON *object, const char *field) {
  return cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(object, field));
}

// `count` if the field is none of the names.
static unsigned index_in(const cJSON *object, const char *field, const char *const *names,
                         unsigned count) {
  const char *text = text_in(object, field);
  unsigned index = 0;
  while (index < count && (text == NULL || strcmp(text, names[index]) != 0)) {
    index++;
  }
  return index;
}

bool finding_read_json(finding *f, const cJSON *line) {
  const cJSON *object = cJSON_GetObjectItemCaseSensitive(line, "finding");
  const finding_kind kind = index_in(object, "checker", KIND_NAMES, FINDING_KINDS);
  const finding_source source = index_in(object, "source", SOURCE_NAMES, FINDING_SOURCES);
  const finding_side side = index_in(object, "side", SIDE_NAMES, FINDING_SIDES);
  const char *check = text_in(object, "check");
  const char *detail = text_in(object, "detail");
  const double cycle = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(object, "cycle"));
  if (kind == FINDING_NONE || kind == FINDING_KINDS || source == FINDING_SOURCES ||
      side == FINDING_SIDES || check == NULL || detail == NULL || !(cycle >= 0 && cycle < 0x1p63)) {
    return false;
  }
  finding_set(f, kind, source, check, (uint64_t)cycle, "%s", detail);
  f->side = side;
  f->is_silence = cJSON_IsTrue(cJSON_GetObjectItemCaseSensitive(object, "silence"));
  const cJSON *value = NULL;
  cJSON_ArrayForEach(value, cJSON_GetObjectItemCaseSensitive(object, "values")) {
    if (value->string == NULL || !cJSON_IsString(value)) {
      return false;
    }
    finding_add_value(f, value->string, "%s", value->valuestring);
  }
  return true;
}
