#include "memosim/bench/memo/report/report_page.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "memosim/bench/engines/engine_design.h"
#include "memosim/bench/support/file_hash.h"
#include "memosim/bench/support/markup.h"
#include "memosim/bench/support/page.h"

enum { MARGINS_SHOWN = 6 };

static void write_element(FILE *out, const char *tag, const char *style, const char *text) {
  fprintf(out, style != NULL ? "<%s class=\"%s\">" : "<%s>", tag, style);
  markup_write_text(out, text);
  fprintf(out, "</%s>", tag);
}

static void write_fact(FILE *out, const char *name, const char *style, const char *text) {
  write_element(out, "dt", NULL, name);
  write_element(out, "dd", style, text);
  fputc('\n', out);
}

static void write_facts(const report *r, FILE *out) {
  const char *module = r->options.dut.rtl_module;
  const dut_sim sim = dut_chosen_sim(&r->options.dut);
  const time_t now = time(NULL);
  struct tm fields;
  char date[32];
  strftime(date, sizeof date, "%Y-%m-%d %H:%M UTC", gmtime_r(&now, &fields));
  fputs("<h2>What was tested</h2>\n<dl>", out);
  write_fact(out, "Tested", NULL, dut_sim_description(sim));
  if (sim != SIM_MODEL) {
    const char *command = r->options.dut.engine_command;
    write_fact(out, "RTL", NULL,
               module != NULL    ? module
               : command != NULL ? command
                                 : "built into the program");
  }
  // These tie the signatures to one build of the design.
  file_hash hash;
  error_text error;
  if (module != NULL && engine_design_identify(&r->options.dut, &hash, &error)) {
    write_fact(out, "RTL SHA-256", "code", hash.text);
  }
  write_fact(out, "Conditions", NULL, r->conditions);
  write_fact(out, "Command", "code", r->command_line);
  write_fact(out, "Program", NULL, "memosim " MEMOSIM_VERSION);
  if (file_hash_of(FILE_HASH_PROGRAM, &hash, &error)) {
    write_fact(out, "Program SHA-256", "code", hash.text);
  }
  write_fact(out, "Date", NULL, date);
  fputs("</dl>\n", out);
}

static void write_rules(const char *heading, const report_rule *rules, size_t count, FILE *out) {
  bool margins = false;
  for (size_t i = 0; i < count; i++) {
    margins |= rules[i].has_margin;
  }
  fprintf(out,
          "<h2>%s</h2>\n<div class=\"wide\"><table><thead><tr><th>Result<th>Rule<th>What"
          "<th>Source<th class=\"n\">Limit<th class=\"n\">Measured%s<th>Unit"
          "<th class=\"n\">Trials</thead>\n",
          heading, margins ? "<th class=\"n\">Margin" : "");
  for (size_t i = 0; i < count; i++) {
    const report_rule *rule = &rules[i];
    if (rule->tally->failures != 0) {
      fprintf(out, "<tr class=\"failed\"><td><a href=\"#%s\">FAIL</a>", rule->id);
    } else {
      fputs("<tr><td class=\"held\">held", out);
    }
    write_element(out, "td", "code id", rule->id);
    write_element(out, "td", NULL, rule->title);
    write_element(out, "td", "id", rule->source);
    write_element(out, "td", "n", rule->limit);
    write_element(out, "td", "n", rule->measured);
    if (rule->has_margin) {
      fprintf(out, "<td class=\"n\">%" PRId64, rule->margin);
    } else if (margins) {
      fputs("<td>", out);
    }
    write_element(out, "td", "id", rule->unit);
    fprintf(out, "<td class=\"n\">%" PRIu64 "\n", rule->tally->trials);
  }
  fputs("</table></div>\n", out);
}

static int by_margin(const void *first, const void *second) {
  const report_rule *a = first;
  const report_rule *b = second;
  return a->margin != b->margin ? (a->margin > b->margin) - (a->margin < b->margin)
                                : strcmp(b->id, a->id);
}

// A limit of one exact value leaves no margin to speak of, unless it is missed.
static void write_smallest_margins(const report *r, FILE *out) {
  report_rule *rules = allocated(calloc(r->rule_count + 1, sizeof *rules));
  size_t count = 0;
  for (size_t i = 0; i < r->rule_count; i++) {
    const report_rule *rule = &r->rules[i];
    if (rule->has_margin && (rule->margin < 0 || strpbrk(rule->limit, ".<>") != NULL)) {
      rules[count++] = *rule;
    }
  }
  qsort(rules, count, sizeof *rules, by_margin);
  if (count != 0) {
    write_rules("Smallest margins", rules, count < MARGINS_SHOWN ? count : MARGINS_SHOWN, out);
  }
  free(rules);
}

static void write_explanation(const explanation *e, FILE *out) {
  char *text = NULL;
  FILE *lines = string_stream(&text);
  explanation_print(e, "", lines);
  explanation_print_files(e, "", lines);
  fclose(lines);
  if (text[0] != '\0') {
    write_element(out, "pre", "told", text);
  }
  free(text);
}

static void write_failures(const report *r, FILE *out) {
  fputs(r->failures != 0 ? "<h2>Failures</h2>\n" : "", out);
  for (size_t i = 0; i < r->rule_count; i++) {
    const report_rule *rule = &r->rules[i];
    if (rule->tally->failures != 0) {
      fprintf(out, "<section class=\"failure\" id=\"%s\">", rule->id);
      write_element(out, "h3", "code", rule->id);
      write_explanation(rule->explanation, out);
      write_element(out, "p", NULL, rule->tally->why);
      write_element(out, "p", "code", rule->command);
      fputs("<details><summary>The script</summary>", out);
      write_element(out, "pre", NULL, rule->tally->script);
      fputs("</details></section>\n", out);
    }
  }
}

void report_write_page(const report *r, FILE *out) {
  page_begin(out, r->title, &r->verdict);
  write_failures(r, out);
  write_smallest_margins(r, out);
  if (r->write_html != NULL) {
    r->write_html(r, out);
  }
  write_rules("Rules", r->rules, r->rule_count, out);
  write_facts(r, out);
  fputs("<h2>Sign-off</h2>\n", out);
  fputs(
      r->verdict.kind != VERDICT_PASS
          ? "<p>Only a full run in which every rule holds can be signed.</p>\n"
          : "<div class=\"sign\"><span>Name</span><span>Date</span><span>Signature</span></div>\n",
      out);
  fputs("</html>\n", out);
}
