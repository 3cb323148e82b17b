#include "memosim/bench/memo/conform/conform_output.h"

#include <inttypes.h>
#include <string.h>

#include "memosim/bench/engines/engine.h"
#include "memosim/bench/memo/report/plot.h"
#include "memosim/bench/support/caveat.h"

static const char *const SOURCES[] = {[SOURCE_DATASHEET] = "datasheet",
                                      [SOURCE_ISO] = "ISO 7816-3",
                                      [SOURCE_RULING] = "ruling",
                                      [SOURCE_PROFILE] = "profile"};

void conform_rule_name(char name[CONFORM_ID_SIZE], rule_id id, speed at) {
  snprintf(name, CONFORM_ID_SIZE, "%s.%s", SPEED_NAMES[at], RULE_TABLE[id].name);
}

static void describe_range(char *text, size_t size, int64_t least, int64_t most) {
  snprintf(text, size, least == most ? "%" PRId64 : "%" PRId64 "..%" PRId64, least, most);
}

void conform_add_rule(report *r, rule_id id, speed at, rule_limit limit, const tally *t) {
  char name[CONFORM_ID_SIZE];
  conform_rule_name(name, id, at);
  report_rule *row = report_add(r, name, t);
  const rule *asked = &RULE_TABLE[id];
  if ((id == RULE_REPEAT_LIMIT || id == RULE_ATR_REPEAT) && t->measured &&
      t->most >= RULE_MANY_TRANSMISSIONS) {
    caveat_add(CAVEAT_NOTE,
               "the chip sends a refused character %d times or more; ISO 7816-3 allows that, but "
               "EMV, which the datasheet cites, limits the repeats",
               RULE_MANY_TRANSMISSIONS);
  }
  row->title = asked->title;
  row->source = SOURCES[limit.source];
  row->unit = asked->unit != NULL ? asked->unit : "wrong trials";
  int64_t least = t->least;
  int64_t most = t->most;
  // Against a one-sided limit only the worst reading counts.
  if (limit.max == RULE_NO_MAX) {
    snprintf(row->limit, sizeof row->limit, ">=%" PRIu32, limit.min);
    most = least;
  } else if (limit.min == 0 && limit.max != 0) {
    snprintf(row->limit, sizeof row->limit, "<=%" PRIu32, limit.max);
    least = most;
  } else {
    describe_range(row->limit, sizeof row->limit, limit.min, limit.max);
  }
  if (asked->unit == NULL && t->trials != 0) {
    snprintf(row->measured, sizeof row->measured, "%" PRIu64, t->failures);
  } else if (!t->measured) {
    snprintf(row->measured, sizeof row->measured, "none");
  } else {
    describe_range(row->measured, sizeof row->measured, least, most);
    const int64_t above =
        limit.min == 0 && limit.max != RULE_NO_MAX ? INT64_MAX : least - limit.min;
    const int64_t below = limit.max - most;
    row->margin = above < below ? above : below;
    // A rule can also fail by a reading that never came, and then it has no margin.
    row->has_margin = row->margin < 0 || t->failures == 0;
  }
}

static void print_cells(const report_rule *row, int limit_width, bool last) {
  if (row == NULL) {
    printf("%*s", last ? 0 : limit_width + 26, "");
    return;
  }
  char margin[24] = "";
  if (row->has_margin) {
    snprintf(margin, sizeof margin, "%" PRId64, row->margin);
  }
  printf("  %c%*s %8s %7s %-*s", row->source[0] & ~0x20, limit_width + 1, row->limit, row->measured,
         margin, last ? 0 : 4, row->tally->failures == 0 ? "ok" : "FAIL");
}

void conform_print_table(const report *r) {
  enum { STANDARD_WIDTH = 16, RAPID_WIDTH = 10 };
  printf("%-14s  %-*s%s\n", "", STANDARD_WIDTH + 26, "standard.", "rapid.");
  printf("%-14s  %*s measured  margin       %*s measured  margin\n", "rule", STANDARD_WIDTH + 2,
         "limit", RAPID_WIDTH + 2, "limit");
  for (rule_id id = 0; id < RULES; id++) {
    const report_rule *rows[SPEEDS];
    for (speed at = 0; at < SPEEDS; at++) {
      char name[CONFORM_ID_SIZE];
      conform_rule_name(name, id, at);
      rows[at] = report_find(r, name);
    }
    if (rows[SPEED_STANDARD] != NULL || rows[SPEED_RAPID] != NULL) {
      printf("%-14s", RULE_TABLE[id].name);
      print_cells(rows[SPEED_STANDARD], STANDARD_WIDTH, rows[SPEED_RAPID] == NULL);
      print_cells(rows[SPEED_RAPID], RAPID_WIDTH, true);
      putchar('\n');
    }
  }
  const report_rule *last = r->rule_count != 0 ? &r->rules[r->rule_count - 1] : NULL;
  if (last != NULL && strchr(last->id, '.') == NULL) {
    printf("%-14s", last->id);
    print_cells(last, STANDARD_WIDTH, true);
    putchar('\n');
  }
  puts("Times are in clock cycles. D: datasheet, I: ISO 7816-3, R: our ruling.");
  printf("Conditions: %s.%s\n", r->conditions,
         engine_is_outside(&r->options.dut) ? "" : " The chip's logic depends on neither.");
}

static const plot_colour RECEPTION_COLOURS[] = {
    [CELL_ACCEPTED] = {"received correctly", "#a8dab5"},
    [CELL_REFUSED] = {"refused", "#4a6785"},
    [CELL_MISREAD] = {"taken for another byte, or missed", "#f0a830"},
    [CELL_WRONG] = {"against a rule", "#d61f1f"}};
static const plot_colour WINDOW_COLOURS[] = {[CELL_ACCEPTED] = {"ignored", "#a8dab5"},
                                             [CELL_REFUSED] = {"the card repeats", "#4a6785"},
                                             [CELL_WRONG] = {"against a rule", "#d61f1f"}};

static const struct {
  const char *title, *caption, *axis;
  rule_id before, after;  // the limits to draw
  bool negative;          // `before` is a size to the left of zero
} FIGURES[SHMOOS] = {
    [SHMOO_GLITCH] = {"Sample points",
                      "I/O is inverted for one cycle. The card refuses where it samples.",
                      "cycle of the bit", RULES, RULES, false},
    [SHMOO_SKEW] = {"Edge skew against bit",
                    "One edge is moved. The dashed lines enclose what the datasheet allows.",
                    "skew in cycles", RULE_EDGE_EARLY, RULE_EDGE_LATE, true},
    [SHMOO_RISE] = {"Baud error against rise time",
                    "All bits are stretched alike, and rising edges come late. The dashed lines "
                    "enclose the baud error that the datasheet allows.",
                    "error over ten bits, in cycles", RULE_SUM_SHORT, RULE_SUM_LONG, true},
    [SHMOO_WINDOW] = {"Window for a refusal",
                      "I/O is low for one cycle after the card's character. The dashed lines "
                      "enclose the specified window.",
                      "cycle of the character", RULE_WINDOW_FIRST, RULE_WINDOW_LAST, false},
};

static void label_row(const plot *p, shmoo which, unsigned row, unsigned value) {
  static const char *const bits[] = {"start",  "data 1", "data 2", "data 3", "data 4",    "data 5",
                                     "data 6", "data 7", "data 8", "parity", "guard time"};
  char text[32] = "low cycle";
  if (which == SHMOO_RISE) {
    snprintf(text, sizeof text, "rise %u", value);
  }
  plot_label(p, row, which == SHMOO_GLITCH || which == SHMOO_SKEW ? bits[row] : text);
}

static void write_shmoo(FILE *out, const findings *found, shmoo which, speed at) {
  static const uint8_t untried[SHMOO_ROWS][SHMOO_COLUMNS];
  if (memcmp(found->cells[which], untried, sizeof untried) == 0) {
    return;
  }
  const shmoo_axes axes = experiment_axes(which, at);
  const int32_t half = axes.step / 2;
  const int32_t columns = (axes.last - axes.first) / axes.step + 1;
  char title[96];
  snprintf(title, sizeof title, "%s, %s mode", FIGURES[which].title, SPEED_NAMES[at]);
  plot p = {title,
            FIGURES[which].caption,
            FIGURES[which].axis,
            axes.first - half,
            axes.last - half + axes.step - 1,
            axes.rows,
            axes.rows == 1 ? 28 : 15,
            .colours = which == SHMOO_WINDOW ? WINDOW_COLOURS : RECEPTION_COLOURS};
  plot_begin(&p, out);
  for (unsigned row = 0; row < axes.rows; row++) {
    const uint8_t *cells = found->cells[which][row];
    label_row(&p, which, row, row * axes.row_step);
    for (int32_t first = 0, end = 1; first < columns; end++) {
      if (end == columns || cells[end] != cells[first]) {
        if (cells[first] != CELL_UNTRIED) {
          plot_span(&p, row, p.first + first * axes.step, p.first + end * axes.step - 1,
                    cells[first], NULL);
        }
        first = end;
      }
    }
  }
  if (FIGURES[which].before != RULES) {
    const int64_t before = RULE_TABLE[FIGURES[which].before].limits[at].min;
    plot_limit(&p, FIGURES[which].negative ? -before : before);
    plot_limit(&p, (int64_t)RULE_TABLE[FIGURES[which].after].limits[at].min + 1);
  }
  plot_end(&p);
}

void conform_write_plots(const report *r, FILE *out) {
  const findings *found = r->context;
  fputs(
      "<h2>Where reception breaks</h2>\n<p class=\"note\">A cell shows the worst outcome of the "
      "bytes tried there, and stays white if none was.</p>\n",
      out);
  for (shmoo which = 0; which < SHMOOS; which++) {
    for (speed at = 0; at < SPEEDS; at++) {
      write_shmoo(out, &found[at], which, at);
    }
  }
}
