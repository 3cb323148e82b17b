#include "memosim/bench/memo/profile/profile_text.h"

#include <ctype.h>
#include <string.h>

#include "memosim/bench/memo/profile/figure.h"

enum { FORMAT = 1, STANDARD_ETU_CYCLES = 372, RAPID_ETU_CYCLES = 8 };

static const char FORMAT_NAME[] = "memosim-profile";

typedef struct parser {
  memo_figures *figures;
  size_t lines[FIGURE_COUNT];  // that gave each, or 0
  bool has_content;
  error_text *error;
} parser;

// Spreadsheets and configuration files part a name from its value in these ways too. A comma
// between digits is left for text_number to judge.
static void blank_separators(char *line) {
  bool in_name = true;
  for (char *at = line; *at != '\0'; at++) {
    const bool in_number =
        !in_name && isdigit((unsigned char)at[-1]) && isdigit((unsigned char)at[1]);
    if (strchr("=:;\"'", *at) != NULL || (*at == ',' && !in_number)) {
      *at = ' ';
    }
    in_name &= *at != ' ' || at == line || at[-1] == ' ';
  }
}

static bool find_figure(const char *name, figure_id *id, error_text *error) {
  for (*id = 0; *id < FIGURE_COUNT; ++*id) {
    if (strcasecmp(name, FIGURES[*id].name) == 0) {
      return true;
    }
  }
  for (figure_id each = FIGURE_SPACING; each < FIGURE_FIRST_RAPID; each++) {
    if (strcasecmp(name, strchr(FIGURES[each].name, '.') + 1) == 0) {
      return error_set(error, "'%s' needs its speed: write %s or %s", name, FIGURES[each].name,
                       FIGURES[figure_at(each, true)].name);
    }
  }
  return error_set(
      error, "'%.40s' is no figure of a profile; `memosim profile FILE` writes them all", name);
}

static bool parse_value(figure_id id, char *rest, uint32_t *value, error_text *error) {
  const char *name = FIGURES[id].name;
  const char *word = text_next_word(&rest);
  const char *unit = text_next_word(&rest);
  const bool is_time = id != FIGURE_ATR_VERSION && id != FIGURE_REPEAT_LIMIT;
  const bool in_etu = is_time && unit != NULL && strcasecmp(unit, "etu") == 0;
  const bool in_cycles = is_time && unit != NULL && strcasecmp(unit, "cycles") == 0;
  const char *surplus = in_etu || in_cycles ? text_next_word(&rest) : unit;
  if (surplus != NULL) {
    return error_set(error, "unexpected '%.40s' after the value of %s", surplus, name);
  }
  if (word == NULL) {
    return error_set(error, "%s has no value", name);
  }
  if (id == FIGURE_REPEAT_LIMIT && strcasecmp(word, "unlimited") == 0) {
    *value = FIGURE_UNLIMITED;
    return true;
  }
  const uint32_t scale = !in_etu                    ? 1
                         : id >= FIGURE_FIRST_RAPID ? RAPID_ETU_CYCLES
                                                    : STANDARD_ETU_CYCLES;
  uint64_t number = 0;
  if (!text_number(word, name, 0, INT32_MAX / scale, &number, error)) {
    return false;
  }
  if (id == FIGURE_ATR_VERSION && number > 9 && strpbrk(word, "xXhH") == NULL) {
    return error_set(error, "%s %s could be decimal or hexadecimal: write it with 0x", name, word);
  }
  *value = (uint32_t)number * scale;
  return true;
}

static bool parse_format(char *rest, error_text *error) {
  uint64_t format = 0;
  return text_number(text_next_word(&rest), "the profile's format", 1, UINT32_MAX, &format,
                     error) &&
         (format <= FORMAT ||
          error_set(error, "its format is that of a later release; this one reads %d", FORMAT)) &&
         (*rest == '\0' || error_set(error, "unexpected '%.40s' after the format", rest));
}

static bool parse_line(parser *p, char *line, size_t number) {
  blank_separators(line);
  char *name = text_next_word(&line);
  if (name == NULL) {
    return true;
  }
  p->has_content = true;
  for (char *at = strchr(name, '_'); at != NULL; at = strchr(at, '_')) {
    *at = '-';
  }
  if (strcasecmp(name, FORMAT_NAME) == 0) {
    return parse_format(line, p->error);
  }
  figure_id id = 0;
  uint32_t value = 0;
  if (!find_figure(name, &id, p->error) || !parse_value(id, line, &value, p->error) ||
      figure_judge(id, value, p->error) != FIGURE_SOUND) {
    return false;
  }
  if (p->lines[id] != 0 && value != figure_get(p->figures, id)) {
    return error_set(p->error, "line %zu gave %s another value", p->lines[id], FIGURES[id].name);
  }
  p->lines[id] = number;
  figure_set(p->figures, id, value);
  return true;
}

bool profile_parse(text_file *file, memo_figures *figures, error_text *error) {
  parser p = {figures, .error = error};
  *figures = MEMO_RULINGS;
  for (char *line = NULL; (line = text_next_line(file, "# //")) != NULL;) {
    if (!parse_line(&p, line, file->line)) {
      return error_locate(error, file->name, file->line);
    }
  }
  if (!p.has_content) {
    return error_set(error, "%s: the profile is empty; `memosim profile FILE` writes one",
                     file->name);
  }
  figure_id blamed[2];
  if (figures_judge_together(figures, blamed, error) != FIGURE_SOUND) {
    const size_t first = p.lines[blamed[0]];
    const size_t second = p.lines[blamed[1]];
    return error_locate(error, file->name, first > second ? first : second);
  }
  return true;
}

void profile_write(FILE *out, const memo_figures *figures) {
  fprintf(
      out,
      "%s %d\n"
      "# The figures of one GemClub-Memo design, for memosim's --profile. Times are in cycles.\n"
      "# A figure that is left out is memosim's own.\n\n",
      FORMAT_NAME, FORMAT);
  for (figure_id id = 0; id < FIGURE_COUNT; id++) {
    if (id == FIGURE_SPACING || id == FIGURE_FIRST_RAPID) {
      fprintf(out, "\n# %s, from the first low cycle of a character\n",
              id == FIGURE_SPACING ? "Standard speed" : "Rapid mode");
    }
    if (figure_is_fixed(id)) {
      continue;
    }
    char text[FIGURE_TEXT_SIZE];
    const uint32_t value = figure_get(figures, id);
    const uint32_t ours = figure_get(&MEMO_RULINGS, id);
    fprintf(out, "%-25s %-6s # %s", FIGURES[id].name, figure_spell(id, value, text),
            FIGURES[id].meaning);
    if (value != ours) {
      fprintf(out, " (memosim's: %s)", figure_spell(id, ours, text));
    }
    fputc('\n', out);
  }
}

unsigned profile_summarise(const memo_figures *figures, char text[PROFILE_SUMMARY_SIZE]) {
  unsigned count = 0;
  text[0] = '\0';
  for (figure_id id = 0; id < FIGURE_COUNT; id++) {
    char value[FIGURE_TEXT_SIZE];
    const size_t length = strlen(text);
    if (figure_get(figures, id) != figure_get(&MEMO_RULINGS, id)) {
      snprintf(text + length, PROFILE_SUMMARY_SIZE - length, "%s%s %s", count++ != 0 ? ", " : "",
               FIGURES[id].name, figure_spell(id, figure_get(figures, id), value));
    }
  }
  return count;
}
