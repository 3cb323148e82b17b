// Parses any bytes as a profile. What parses must survive being saved, and the model must run on
// it.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/memo/profile/profile_text.h"
#include "memosim/model/memo/memo.h"

static bool parse(const void *bytes, size_t size, memo_figures *figures) {
  text_file file;
  error_text error;
  if (!text_decode(&file, "fuzz", bytes, size, &error)) {
    return false;
  }
  const bool parsed = profile_parse(&file, figures, &error);
  text_free(&file);
  return parsed;
}

static uint64_t atr_delay_of(const memo_figures *figures) {
  uint32_t words[MEMO_WORDS];
  memo_chip chip;
  memo_sample_words(words);
  memo_init(&chip, words);
  memo_set_figures(&chip, figures);
  const ms_card card = memo_card(&chip);
  card.ops->set_contacts(card.self, &(ms_contacts){.vcc_mv = 5000, .rst = true, .io = true});
  return card.ops->advance(card.self, UINT32_MAX);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  memo_figures figures;
  memo_figures again;
  if (!parse(data, size, &figures)) {
    return 0;
  }
  char *saved = NULL;
  FILE *out = allocated(open_memstream(&saved, &size));
  profile_write(out, &figures);
  fclose(out);
  char summary[PROFILE_SUMMARY_SIZE];
  profile_summarise(&figures, summary);
  if (!parse(saved, size, &again) || memcmp(&figures, &again, sizeof again) != 0 ||
      strlen(summary) + 1 == sizeof summary || atr_delay_of(&figures) != figures.atr_delay) {
    abort();
  }
  free(saved);
  return 0;
}
