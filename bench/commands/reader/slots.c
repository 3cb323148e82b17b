// The served reader's cards: commands to them, their saving, their failures, and the hand that
// moves them.
#include <stdlib.h>
#include <string.h>

#include "memosim/bench/commands/reader/server.h"
#include "memosim/drivers/gemcore/commands/request.h"
#include "memosim/drivers/gemcore/protocol/t0.h"

static session *card_in(server *s, unsigned slot) {
  return slot == 0 ? &s->main : s->auxiliary[slot];
}

static void save_if_changed(server *s) {
  session *main = &s->main;
  if (main->options.save == NULL || main->kernel.cycles == s->saved_cycles) {
    return;
  }
  const file_bytes image = image_of_card(&main->card);
  if (!image_equals(image, s->saved_image) && !session_save(main, &s->error)) {
    s->stopping = true;
  }
  free(s->saved_image.bytes);
  s->saved_image = image;
  s->saved_cycles = main->kernel.cycles;
}

static bool has_failed(const session *card, error_text *why) {
  finding found;
  if (session_failed(card, &found)) {
    *why = finding_words(&found);
    return true;
  }
  error_set(why, "the card did not answer, though nothing disturbed it");
  return card->answers.silences != 0;
}

void server_report_failures(server *s) {
  for (unsigned slot = 0; slot < GEMCORE_SLOTS; slot++) {
    error_text why;
    error_text located;
    if (card_in(s, slot) != NULL && !s->failure_shown[slot] && has_failed(card_in(s, slot), &why)) {
      error_set(&located, "slot %u: %.900s", slot, why.text);
      panel_say(&s->panel, "failure", slot == 0 ? why.text : located.text);
      s->failure_shown[slot] = s->failed = true;
    }
  }
  s->stopping = s->stopping || session_halted(&s->main);
}

// Not one of the split forms, whose class is FF.
static bool is_apdu_for_main_card(const uint8_t *command, size_t length) {
  static const uint8_t codes[] = {0x13, 0x14, 0x15, 0xDA, 0xDB};
  if (length > 1 && command[0] == GEMCORE_INTERPRET) {
    return true;  // a program is cut as an APDU is
  }
  return length > 1 && memchr(codes, command[0], sizeof codes) != NULL && command[1] != 0xFF &&
         gemcore_case_of(command + 1, length - 1) != GEMCORE_APDU_MALFORMED;
}

static void run_with_cut(server *s, const uint8_t *command, size_t length,
                         gemcore_response *response) {
  session *main = &s->main;
  s->cut_waits = false;
  wire_faults_arm(&main->wires, (wire_fault){.kind = WIRE_CUT_VCC, .at_cycle = s->cut_cycle});
  gemcore_command(&main->reader, command, length, response);
  wire_faults_disarm(&main->wires, false);
  gemcore_poll(&main->reader);
  journal_add_cut(&s->journal, s->cut_cycle, command, length);
}

// The image is on disk before the reply leaves, so a write that the host saw done survives a kill.
void server_command(server *s, const uint8_t *command, size_t length, gemcore_response *response) {
  session *main = &s->main;
  s->commands++;
  const bool cut =
      s->cut_waits && gemcore_is_powered(&main->reader) && is_apdu_for_main_card(command, length);
  if (cut) {
    run_with_cut(s, command, length, response);
  } else {
    gemcore_command(&main->reader, command, length, response);
  }
  card_ask ask = answers_read_command(&main->answers, command, length, response->status);
  ask.spoiled |= cut;
  session_count_answer(main, ask, response->status);
  if (!cut) {  // a script that expected the failure would pass
    const bool failed = session_halted(main) || main->answers.last_was_silence;
    journal_add_command(&s->journal, command, length, failed ? NULL : response);
  }
  const uint64_t answered_period = main->kernel.periods;
  session_await_writes(main);
  journal_add_idling(&s->journal, main->kernel.periods - answered_period);
  save_if_changed(s);
  for (unsigned slot = 0; slot < GEMCORE_SLOTS; slot++) {
    if (card_in(s, slot) != NULL) {
      session_update_monitor(card_in(s, slot));
      const char *note = session_take_note(card_in(s, slot));
      if (note != NULL) {
        panel_say(&s->panel, "note", note);
      }
    }
  }
}

void server_close_auxiliary(server *s, unsigned slot) {
  if (s->auxiliary[slot] != NULL) {
    session_close(s->auxiliary[slot]);
    free(s->auxiliary[slot]);
    s->auxiliary[slot] = NULL;
    s->failure_shown[slot] = false;
  }
}

void server_insert(server *s, unsigned slot, session *auxiliary) {
  if (auxiliary != NULL) {
    server_remove(s, slot);
    server_close_auxiliary(s, slot);
    s->auxiliary[slot] = auxiliary;
    gemcore_attach(&s->main.reader, slot, kernel_port(&auxiliary->kernel));
    session_set_up_slot(auxiliary, &s->main.reader.slots[slot]);
  }
  kernel_set_card_present(&card_in(s, slot)->kernel, true);
  gemcore_poll(&s->main.reader);
}

// The slot's switch opens before the contacts part, so the reader deactivates the card in order.
void server_remove(server *s, unsigned slot) {
  gemcore *reader = &s->main.reader;
  if (card_in(s, slot) == NULL) {
    return;
  }
  if (slot == 0 && gemcore_is_powered(reader)) {
    journal_add_power_off(&s->journal);
  }
  if (reader->tail.slot == slot) {
    reader->tail.kind = GEMCORE_NO_TAIL;
  }
  gemcore_turn_off(reader, &reader->slots[slot]);
  kernel_set_card_present(&card_in(s, slot)->kernel, false);
  gemcore_poll(reader);
  server_report_failures(s);
}
