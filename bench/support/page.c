#include "memosim/bench/support/page.h"

#include "memosim/bench/support/embed.h"
#include "memosim/bench/support/markup.h"

EMBED_FILE(page_style, PAGE_STYLE);

void page_begin(FILE *out, const char *title, const run_verdict *verdict) {
  const char *word = verdict_word(verdict);
  fprintf(out,
          "<!DOCTYPE html>\n<html lang=\"en\"><meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<title>%s: %s</title>\n<style>\n%.*s</style>\n<h1>%s</h1>\n<p class=\"verdict %s\">",
          word, title, (int)(page_style_end - page_style_start), page_style_start, title, word);
  markup_write_text(out, verdict->text);
  fputs("</p>\n", out);
}
