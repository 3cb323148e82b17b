#include "memosim/bench/commands/reader/journal.h"

#include <inttypes.h>
#include <stdlib.h>

#include "memosim/bench/support/hex.h"

enum {
  HALT = 0x0E,
  CARD_STATUS = 0x17,
  FIRST_AUXILIARY = 0x18,
  LAST_PERIPHERAL = 0x57,
  ROS_POWER_DOWN = 0x4D,
};

void journal_open(journal *j) {
  *j = (journal){0};
  j->lines = allocated(open_memstream(&j->text, &j->size));
  fputs("# What a host did to the main card of `memosim reader`.\n", j->lines);
}

void journal_close(journal *j) {
  fclose(j->lines);
  free(j->text);
}

static bool is_for_main_card(const uint8_t *command, size_t length) {
  const bool is_poll = length == 1 && command[0] == CARD_STATUS;
  return length > 0 && !is_poll &&
         (command[0] < FIRST_AUXILIARY || command[0] > LAST_PERIPHERAL ||
          command[0] == ROS_POWER_DOWN);
}

void journal_add_command(journal *j, const uint8_t *command, size_t length,
                         const gemcore_response *response) {
  if (!is_for_main_card(command, length) ||
      (response != NULL && response->status == GEMCORE_CARD_MISSING)) {
    return;
  }
  if (command[0] == HALT && response != NULL && response->status == GEMCORE_OK) {
    journal_add_restart(j);  // a script has no other way out of the halt
    return;
  }
  char hex[HEX_TEXT_SIZE(GEMCORE_MAX_RESPONSE)];
  fprintf(j->lines, "reader %s\n", hex_format(hex, command, length));
  if (response != NULL) {
    fprintf(j->lines, "expect %02X%s%s\n", response->status, response->length > 0 ? " " : "",
            hex_format(hex, response->data, response->length));
  }
}

void journal_add_cut(journal *j, uint64_t cycle, const uint8_t *command, size_t length) {
  char hex[HEX_TEXT_SIZE(GEMCORE_MAX_MESSAGE)];
  const bool is_apdu = command[0] != GEMCORE_INTERPRET;
  fprintf(j->lines, "cut %" PRIu64 "\n%s%s\n", cycle, is_apdu ? "" : "reader ",
          hex_format(hex, command + is_apdu, length - is_apdu));
}

void journal_add_idling(journal *j, uint64_t cycles) {
  if (cycles > 0) {
    fprintf(j->lines, "io 1 %" PRIu64 "\n", cycles);
  }
}

void journal_add_power_off(journal *j) {
  fputs("power off\n", j->lines);
}

void journal_add_restart(journal *j) {
  fputs("reader 0C 00 00 00\n", j->lines);
}

bool journal_write(journal *j, const char *path, error_text *error) {
  return fflush(j->lines) == 0 && !ferror(j->lines)
             ? atomic_file_write(path, j->text, j->size, error)
             : error_set(error, "%s: the script did not fit in memory", path);
}
