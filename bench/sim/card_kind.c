#include "memosim/bench/sim/card_kind.h"

#include <string.h>

#include "memosim/bench/support/file_use.h"
#include "memosim/bench/support/text.h"

extern const card_kind *const REGISTERED_CARDS[];

char card_help[256];

static bool is_named(const card_kind *kind, const char *name) {
  return strcasecmp(kind->name, name) == 0 ||
         (kind->aliases != NULL && text_find_in_list(kind->aliases, '|', name) != 0);
}

const card_kind *card_kind_find(const char *name, error_text *error) {
  char known[512] = "";
  for (const card_kind *const *kind = REGISTERED_CARDS; *kind != NULL; kind++) {
    if (name != NULL ? is_named(*kind, name) : (*kind)->is_default) {
      return *kind;
    }
    string_append(known, sizeof known, "%s%s", known[0] != '\0' ? "|" : "", (*kind)->name);
  }
  error_set(error, "--card takes %s, not '%s'", known, name);
  return NULL;
}

// Adds to an error in the image the kind of card that would take it, if there is one.
static void suggest_kind(const card_kind *tried, const char *image, error_text *error) {
  if (image == NULL || strncmp(error->text, file_name(image), strlen(file_name(image))) != 0 ||
      !(file_is_lasting(image) || file_use_is_declared(image))) {
    return;
  }
  for (const card_kind *const *kind = REGISTERED_CARDS; *kind != NULL; kind++) {
    error_text cause;
    const card_options options = {.image = image, .dut.sim = SIM_MODEL};
    void *card = *kind != tried ? (*kind)->open(&options, &cause) : NULL;
    if (card != NULL) {
      (*kind)->close(card);
      cause = *error;
      error_set(error, "%.800s (it is an image for --card %s, not --card %s)", cause.text,
                (*kind)->name, tried->name);
      return;
    }
  }
}

bool card_open(open_card *card, const char *kind_name, const card_options *options,
               error_text *error) {
  const dut_options *dut = &options->dut;
  const card_kind *kind = card_kind_find(kind_name, error);
  *card = (open_card){.kind = kind};
  if (kind == NULL) {
    return false;
  }
  if (kind->rtl == NULL && (dut->sim > SIM_MODEL || dut_names_rtl(dut))) {
    return error_set(error, "--card %s has no RTL: it runs only as --sim model", kind->name);
  }
  if (kind->rtl == NULL && dut->profile != NULL) {
    return error_set(error, "--card %s takes no --profile", kind->name);
  }
  card->sim = kind->rtl != NULL ? dut_chosen_sim(dut) : SIM_MODEL;
  card->self = kind->open(options, error);
  if (card->self == NULL) {
    suggest_kind(kind, options->image, error);
  }
  return card->self != NULL;
}

void card_close(open_card *card) {
  if (card->self != NULL) {
    card->kind->close(card->self);
    card->self = NULL;
  }
}

bool card_halted(const open_card *card, finding *halt) {
  return card->sim != SIM_MODEL && card->kind->rtl->halted(card->self, halt);
}

__attribute__((constructor)) static void list_kinds(void) {
  const card_kind *example = NULL;
  for (const card_kind *const *kind = REGISTERED_CARDS; *kind != NULL; kind++) {
    if ((*kind)->family == NULL) {
      string_append(card_help, sizeof card_help, "%s%s%s", card_help[0] != '\0' ? ", " : "",
                    (*kind)->name, (*kind)->is_default ? " (the default)" : "");
    } else if (example == NULL) {
      example = *kind;
    }
  }
  if (example != NULL) {
    string_append(card_help, sizeof card_help, ", or a %s card such as %s", example->family,
                  example->name);
  }
}
