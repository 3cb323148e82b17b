#include "memosim/bench/memo/tear/tear_output.h"

#include <inttypes.h>

#include "memosim/bench/memo/report/plot.h"
#include "memosim/bench/support/markup.h"

uint64_t tear_count_cuts(const tear_results *results) {
  uint64_t cuts = 0;
  for (tear_pass pass = 0; pass < PASSES; pass++) {
    for (scenario_id id = 0; id < SCENARIOS; id++) {
      cuts += results->timelines[pass][id].cuts + results->timelines[pass][id].restore_cuts;
    }
  }
  return cuts;
}

// NULL if the scenario was not scanned.
static const recording *recording_of(const tear_results *results, scenario_id id) {
  for (tear_pass pass = 0; pass < PASSES; pass++) {
    if (results->timelines[pass][id].scanned) {
      return &results->timelines[pass][id].recording;
    }
  }
  return NULL;
}

static void describe_window(const tear_results *results, hazard_id id, char *text, size_t size) {
  const tally *t = &results->found.hazards[id];
  if (t->measured) {
    snprintf(text, size, "%" PRId64 "..%" PRId64, t->least, t->most);
  } else {
    const bool tried = recording_of(results, HAZARD_TABLE[id].scenario) != NULL;
    snprintf(text, size, tried ? "not seen" : "not tried");
  }
}

static void print_scenarios(const report *r) {
  const tear_results *results = r->context;
  printf("%-37s %22s  %22s\n", "", "cuts at chosen points", "cuts at every cycle");
  printf("%-18s %7s %10s %11s %10s  %11s %10s\n", "transaction", "cycles", "operations", "in it",
         "in restore", "in it", "in restore");
  for (scenario_id id = 0; id < SCENARIOS; id++) {
    const recording *taken = recording_of(results, id);
    if (taken != NULL) {
      printf("%-18s %7" PRIu64 " ", SCENARIO_TABLE[id].name, taken->last_cycle);
      printf(taken->operations.are_guessed ? "    unseen" : "%10u", taken->operations.count);
      for (tear_pass pass = 0; pass < PASSES; pass++) {
        const timeline *line = &results->timelines[pass][id];
        printf(" %*" PRIu64 " %10" PRIu64, 11 + (int)pass, line->cuts, line->restore_cuts);
      }
      putchar('\n');
    }
  }
}

void tear_print_table(const report *r) {
  print_scenarios(r);
  printf("\n%-18s %-12s %14s\n", "hazard", "transaction", "cut at cycles");
  for (hazard_id id = 0; id < HAZARDS; id++) {
    const hazard *h = &HAZARD_TABLE[id];
    char window[48];
    describe_window(r->context, id, window, sizeof window);
    printf("%-18s %-12s %14s  %s\n", h->name, SCENARIO_TABLE[h->scenario].name, window, h->title);
  }
  printf("\n%-18s %-14s %9s\n", "rule", "source", "trials");
  for (size_t i = 0; i < r->rule_count; i++) {
    const report_rule *rule = &r->rules[i];
    printf("%-18s %-14s %9" PRIu64 " %4s  %s\n", rule->id, rule->source, rule->tally->trials,
           rule->tally->failures == 0 ? "ok" : "FAIL", rule->title);
  }
}

static void print_scenario_json(const tear_results *results, scenario_id id) {
  const recording *taken = recording_of(results, id);
  if (taken == NULL) {
    return;
  }
  const timeline *chosen = &results->timelines[PASS_POINTS][id];
  const timeline *every = &results->timelines[PASS_EVERY_CYCLE][id];
  cJSON *line = json_line("transaction");
  json_add_text(line, "id", SCENARIO_TABLE[id].name);
  json_add_text(line, "title", SCENARIO_TABLE[id].title);
  json_add_count(line, "cycles", taken->last_cycle);
  if (!taken->operations.are_guessed) {
    json_add_count(line, "eeprom_operations", taken->operations.count);
  }
  json_add_count(line, "cuts", chosen->cuts + every->cuts);
  json_add_count(line, "restore_cuts", chosen->restore_cuts + every->restore_cuts);
  json_write_line(stdout, line);
}

void tear_print_json(const report *r) {
  const tear_results *results = r->context;
  for (scenario_id id = 0; id < SCENARIOS; id++) {
    print_scenario_json(results, id);
  }
  for (hazard_id id = 0; id < HAZARDS; id++) {
    const tally *t = &results->found.hazards[id];
    cJSON *line = json_line("hazard");
    json_add_text(line, "id", HAZARD_TABLE[id].name);
    json_add_text(line, "title", HAZARD_TABLE[id].title);
    json_add_text(line, "transaction", SCENARIO_TABLE[HAZARD_TABLE[id].scenario].name);
    cJSON_AddBoolToObject(line, "seen", t->measured);
    if (t->measured) {
      json_add_count(line, "first_cycle", (uint64_t)t->least);
      json_add_count(line, "last_cycle", (uint64_t)t->most);
      cJSON_AddStringToObject(line, "script", t->script);
    }
    json_write_line(stdout, line);
  }
}

void tear_extend_verdict(const report *r, cJSON *verdict) {
  json_add_count(verdict, "cuts", tear_count_cuts(r->context));
  const tear_results *results = r->context;
  cJSON_AddBoolToObject(verdict, "rtl_cut_at_every_cycle",
                        results->in_lanes && !results->left_states_out);
}

static void write_hazards(const tear_results *results, FILE *out) {
  fputs(
      "<h2>Hazards</h2>\n<p class=\"note\">These come with the datasheet's design, and fail no "
      "rule. A window runs from the first to the last cut that showed the hazard.</p>\n"
      "<div class=\"wide\"><table><thead><tr><th>Hazard<th>Transaction"
      "<th class=\"n\">Cut at cycles<th>What</thead>\n",
      out);
  for (hazard_id id = 0; id < HAZARDS; id++) {
    const hazard *h = &HAZARD_TABLE[id];
    char window[48];
    describe_window(results, id, window, sizeof window);
    fprintf(out, "<tr><td class=\"code id\">%s<td class=\"code id\">%s<td class=\"n\">%s<td>",
            h->name, SCENARIO_TABLE[h->scenario].name, window);
    if (results->found.hazards[id].measured) {
      fprintf(out, "<details><summary>%s</summary><pre>", h->title);
      markup_write_text(out, results->found.hazards[id].script);
      fputs("</pre></details>\n", out);
    } else {
      fprintf(out, "%s\n", h->title);
    }
  }
  fputs("</table></div>\n", out);
}

enum { COLOUR_COMMAND = OUTCOMES, COLOUR_STATUS, COLOUR_ERASE, COLOUR_PROGRAM, CONTEXT_ROWS = 2 };

static const plot_colour COLOURS[] = {[OUTCOME_OLD] = {"old", "#9ec5e8"},
                                      [OUTCOME_COUNTED] = {"old, but counted", "#4a7fb5"},
                                      [OUTCOME_NEW] = {"new", "#6cc08b"},
                                      [OUTCOME_HAZARD] = {"hazard", "#f0a830"},
                                      [OUTCOME_VIOLATION] = {"against a rule", "#d61f1f"},
                                      [COLOUR_COMMAND] = {"command", "#c9ced4"},
                                      [COLOUR_STATUS] = {"status bytes", "#6e7781"},
                                      [COLOUR_ERASE] = {"erase", "#cdb4e6"},
                                      [COLOUR_PROGRAM] = {"program", "#7b4fa8"}};

static void draw_context(plot *p, const recording *taken) {
  plot_label(p, 0, "I/O");
  for (unsigned n = 0; n < taken->command_count; n++) {
    plot_span(p, 0, (int64_t)taken->commands[n].first,
              (int64_t)taken->commands[n].last_sent + 10 * MS_DEFAULT_ETU_CYCLES, COLOUR_COMMAND,
              NULL);
    plot_span(p, 0, (int64_t)taken->commands[n].status, (int64_t)taken->commands[n].end,
              COLOUR_STATUS, NULL);
  }
  plot_label(p, 1, "EEPROM");
  for (unsigned i = 0; i < taken->operations.count && !taken->operations.are_guessed; i++) {
    const memo_eeprom_op op = taken->operations.at[i].op;
    char tip[48];
    snprintf(tip, sizeof tip, op.program ? "program word %02X with %08" PRIX32 : "erase word %02X",
             op.address, op.data);
    plot_span(p, 1, (int64_t)taken->operations.at[i].first, (int64_t)taken->operations.at[i].last,
              op.program ? COLOUR_PROGRAM : COLOUR_ERASE, tip);
  }
}

// Every cycle: a row for each contact and pattern. Chosen points: one for each contact.
static unsigned rows_per_contact(const timeline *line, tear_pass pass) {
  return !line->scanned ? 0 : (pass == PASS_EVERY_CYCLE ? SCAN_PATTERNS : 1);
}

static void draw_pass(plot *p, unsigned top, const timeline *line, unsigned rows, uint64_t seed) {
  if (rows == 0) {
    return;
  }
  for (unsigned row = 0; row < CONTACTS * rows; row++) {
    char label[32];
    snprintf(label, sizeof label, rows == 1 ? "%s, points" : "%s, %08" PRIX32,
             CONTACT_NAMES[row / rows], scan_torn_mask(row % rows, seed));
    plot_label(p, top + row, label);
  }
  // The worse outcome is drawn over the better.
  for (outcome drawn = 0; drawn < OUTCOMES; drawn++) {
    for (const span *s = line->spans; s < line->spans + line->span_count; s++) {
      if (s->outcome == drawn) {
        plot_span(p, top + s->contact * rows + s->pattern % rows, s->first, s->last, drawn, NULL);
      }
    }
  }
}

static void write_timeline(const tear_results *results, scenario_id id, FILE *out) {
  const recording *taken = recording_of(results, id);
  if (taken == NULL) {
    return;
  }
  const timeline *every = &results->timelines[PASS_EVERY_CYCLE][id];
  const timeline *chosen = &results->timelines[PASS_POINTS][id];
  const unsigned every_rows = rows_per_contact(every, PASS_EVERY_CYCLE);
  const unsigned chosen_rows = rows_per_contact(chosen, PASS_POINTS);
  char title[128];
  char caption[128];
  snprintf(title, sizeof title, "%s: %s", SCENARIO_TABLE[id].name, SCENARIO_TABLE[id].title);
  snprintf(caption, sizeof caption,
           "%" PRIu64 " cuts, and %" PRIu64 " more in the restores after them.",
           every->cuts + chosen->cuts, every->restore_cuts + chosen->restore_cuts);
  plot p = {title,
            caption,
            "cycle of the cut, from the first start bit",
            0,
            (int64_t)taken->last_cycle,
            CONTEXT_ROWS + CONTACTS * (every_rows + chosen_rows),
            14,
            .colours = COLOURS};
  plot_begin(&p, out);
  draw_context(&p, taken);
  draw_pass(&p, CONTEXT_ROWS, every, every_rows, results->seed);
  draw_pass(&p, CONTEXT_ROWS + CONTACTS * every_rows, chosen, chosen_rows, results->seed);
  plot_end(&p);
}

void tear_write_html(const report *r, FILE *out) {
  write_hazards(r->context, out);
  fprintf(out,
          "<h2>Outcome against cut cycle</h2>\n<p class=\"note\">A row with a torn mask is %s, "
          "cut at every cycle; a cut operation changes only the bits under the mask. A row of "
          "points is the chip under test, with each mask. A cut is red too if a second one, in the "
          "restore after it, breaks a rule.</p>\n",
          ((const tear_results *)r->context)->in_lanes ? "the chip under test" : "the model");
  for (scenario_id id = 0; id < SCENARIOS; id++) {
    write_timeline(r->context, id, out);
  }
}
