#include "memosim/bench/design/ignored.h"

#include <stdlib.h>
#include <string.h>

#include "memosim/bench/support/caveat.h"

#define USE_ICARUS "simulate the design with --engine icarus"
#define USE_OWN "simulate the design in your own simulator, with --engine-command"

static const struct {
  bool is_gap;
  const char *what, *remedy;
} KINDS[IGNORED_KINDS] = {
    [IGNORED_ASSERTION] = {true, "Verilator cannot take an assertion, which was not checked",
                           USE_OWN},
    [IGNORED_BIND] = {true, "a bind in a file that the top does not use was left out",
                      "name that file and the design's in a list"},
    [IGNORED_COVER] = {false, "Verilator cannot take a cover, which was not counted", USE_OWN},
    [IGNORED_FINAL_CHECK] = {true, "a check in a final block was not run", USE_OWN},
    [IGNORED_CLOCK] = {true, "a process that is paced by a delay was not timed", USE_ICARUS},
    [IGNORED_DELAY] = {true, "a delay that may matter was taken as 0", USE_ICARUS},
    [IGNORED_SHORT_DELAY] = {false, "a delay under 50 ns was taken as 0", USE_ICARUS},
    [IGNORED_SPECIFY] = {false, "the delays and timing checks of specify blocks were left out",
                         USE_OWN},
    [IGNORED_TIME] = {true, "the design reads the time, which stayed 0", USE_ICARUS},
    [IGNORED_MISSING_DATA] = {true, "a file for $readmem is missing, so its array was not loaded",
                              "put it in the working folder or beside that source"},
    [IGNORED_UNKNOWN_DATA] = {false,
                              "a file for $readmem is named only as the design runs, so it is no "
                              "part of the design's identity",
                              "give its name as a constant"},
    [IGNORED_VHDL_DELAY] = {true, "a VHDL delay that may matter was taken as 0", USE_OWN},
    [IGNORED_VHDL_SHORT_DELAY] = {false, "a VHDL delay under 50 ns was taken as 0", USE_OWN},
    [IGNORED_VHDL_CHECK] = {true, "GHDL's synthesis drops an assertion, which was not checked",
                            USE_OWN}};

void ignored_add(rtl_design *design, rtl_ignored kind, const char *path, unsigned line,
                 const char *detail) {
  char *place = formatted(detail != NULL ? "%s:%u (%.60s)" : "%s:%u", basename(path), line, detail);
  string_list_add_once(&design->ignored[kind], place);
  free(place);
}

void ignored_name_all(const rtl_design *design) {
  enum { GAP_PLACES_LENGTH = 120, NOTE_PLACES_LENGTH = 20 };
  for (size_t kind = 0; kind < IGNORED_KINDS; kind++) {
    const string_list *all = &design->ignored[kind];
    const size_t enough = KINDS[kind].is_gap ? GAP_PLACES_LENGTH : NOTE_PLACES_LENGTH;
    char places[CAVEAT_TEXT_SIZE] = "";
    size_t shown = 0;
    for (; shown < all->count && strlen(places) < enough; shown++) {
      string_append(places, sizeof places, "%s%s", shown > 0 ? ", " : "", all->items[shown]);
    }
    if (shown < all->count) {
      string_append(places, sizeof places, " and %zu more", all->count - shown);
    }
    if (shown > 0) {
      caveat_add(KINDS[kind].is_gap ? CAVEAT_GAP : CAVEAT_NOTE, "%s, at %s: %s", KINDS[kind].what,
                 places, KINDS[kind].remedy);
    }
  }
}
