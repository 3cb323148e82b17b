#include "memosim/bench/memo/report/plot.h"

#include <inttypes.h>

#include "memosim/bench/support/markup.h"

enum { LEFT = 130, WIDTH = 950, RIGHT = 30, TOP = 6, AXIS_HEIGHT = 40, MOST_TICKS = 12 };

static double x_of(const plot *p, double position) {
  return LEFT + (position - (double)p->first) * WIDTH / (double)(p->last - p->first + 1);
}

static unsigned y_of(const plot *p, unsigned row) {
  return TOP + row * p->row_height;
}

void plot_begin(plot *p, FILE *out) {
  p->out = out;
  fputs("<figure><figcaption><h3>", out);
  markup_write_text(out, p->title);
  fputs("</h3><p>", out);
  markup_write_text(out, p->caption);
  fprintf(out, "</p></figcaption><div class=\"wide\"><svg role=\"img\" viewBox=\"0 0 %d %u\"",
          LEFT + WIDTH + RIGHT, y_of(p, p->row_count) + AXIS_HEIGHT);
  fputs(" aria-label=\"", out);
  markup_write_text(out, p->title);
  fputs("\">\n", out);
}

void plot_label(const plot *p, unsigned row, const char *label) {
  fprintf(p->out, "<text x=\"%d\" y=\"%u\" text-anchor=\"end\">", LEFT - 8,
          y_of(p, row) + p->row_height / 2 + 4);
  markup_write_text(p->out, label);
  fputs("</text>\n", p->out);
}

void plot_span(plot *p, unsigned row, int64_t first, int64_t last, unsigned colour,
               const char *tip) {
  const double x = x_of(p, (double)first);
  const double width = x_of(p, (double)last + 1) - x;
  p->used |= 1U << colour;
  fprintf(p->out, "<rect x=\"%.2f\" y=\"%u\" width=\"%.2f\" height=\"%u\" fill=\"%s\"><title>", x,
          y_of(p, row), width < 1.5 ? 1.5 : width, p->row_height - 1, p->colours[colour].css);
  fprintf(p->out, first == last ? "%" PRId64 : "%" PRId64 "..%" PRId64, first, last);
  fputs(": ", p->out);
  markup_write_text(p->out, tip != NULL ? tip : p->colours[colour].name);
  fputs("</title></rect>\n", p->out);
}

void plot_limit(const plot *p, int64_t position) {
  const double x = x_of(p, (double)position);
  fprintf(p->out, "<line class=\"limit\" x1=\"%.2f\" x2=\"%.2f\" y1=\"0\" y2=\"%u\"/>\n", x, x,
          y_of(p, p->row_count));
}

// 1, 2 or 5 times a power of ten.
static int64_t tick_step(int64_t length) {
  static const int64_t factors[] = {1, 2, 5};
  for (int64_t power = 1;; power *= 10) {
    for (size_t i = 0; i < sizeof factors / sizeof *factors; i++) {
      if (length / (factors[i] * power) < MOST_TICKS) {
        return factors[i] * power;
      }
    }
  }
}

void plot_end(const plot *p) {
  const unsigned y = y_of(p, p->row_count);
  const int64_t step = tick_step(p->last - p->first);
  for (int64_t tick = p->first / step * step; tick <= p->last; tick += step) {
    const double x = x_of(p, (double)tick + 0.5);
    if (tick >= p->first) {
      fprintf(p->out,
              "<line x1=\"%.2f\" x2=\"%.2f\" y1=\"%u\" y2=\"%u\"/>"
              "<text x=\"%.2f\" y=\"%u\" text-anchor=\"middle\">%" PRId64 "</text>\n",
              x, x, y, y + 5, x, y + 18, tick);
    }
  }
  fprintf(p->out, "<text x=\"%d\" y=\"%u\" text-anchor=\"middle\">", LEFT + WIDTH / 2, y + 35);
  markup_write_text(p->out, p->axis);
  fputs("</text></svg></div><div class=\"legend\">", p->out);
  for (unsigned colour = 0; colour < PLOT_MAX_COLOURS; colour++) {
    if ((p->used >> colour & 1) != 0) {
      fprintf(p->out, "<span><i style=\"background:%s\"></i>", p->colours[colour].css);
      markup_write_text(p->out, p->colours[colour].name);
      fputs("</span> ", p->out);
    }
  }
  fputs("</div></figure>\n", p->out);
}
