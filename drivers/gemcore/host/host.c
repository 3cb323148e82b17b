#include "memosim/drivers/gemcore/host/host.h"

#include <string.h>

enum {
  CHARACTER_TIMEOUT_MS = 100,
  LINGER_MS = 900,  // GBP has no timeout of its own, so a block may come in slow pieces
  QUIET_MS = 20,    // after a bad frame: the reader answers once, when the host has finished
};

void gemcore_host_init(gemcore_host *host, gemcore *reader) {
  *host = (gemcore_host){.reader = reader};
  gemcore_host_hang_up(host);
}

void gemcore_host_hang_up(gemcore_host *host) {
  host->input_length = 0;
  host->sequence_known = false;
  host->sequence = false;
  host->answer.length = 0;
  host->tlp_answer = (gemcore_frame){.control = GEMCORE_TLP_NACK};
}

// Runs the command and puts status and data in `answer`. False if the reader does not reply.
static bool run(gemcore_host *host, const gemcore_frame *command, gemcore_frame *answer) {
  gemcore_response response;
  if (host->run != NULL) {
    host->run(host->self, command->message, command->length, &response);
  } else {
    gemcore_command(host->reader, command->message, command->length, &response);
  }
  if (response.silent) {
    gemcore_host_hang_up(host);
    return false;
  }
  answer->message[0] = (uint8_t)response.status;
  memcpy(answer->message + 1, response.data, response.length);
  answer->length = (uint8_t)(1 + response.length);
  return true;
}

static size_t reject_gbp(gemcore_host *host, uint8_t error) {
  const gemcore_frame block = {
      .control = (uint8_t)(GEMCORE_GBP_R | (host->sequence ? GEMCORE_GBP_R_SEQUENCE : 0) | error)};
  return gemcore_gbp_encode(&block, host->reply);
}

static size_t answer_i_block(gemcore_host *host, const gemcore_frame *block) {
  const bool sequence = block->control != 0;
  if (host->sequence_known && sequence != host->sequence) {
    if (host->answer.length != 0 && block->length == host->command.length &&
        memcmp(block->message, host->command.message, block->length) == 0) {
      return gemcore_gbp_encode(&host->answer, host->reply);  // a duplicate does not run again
    }
    // A host that starts afresh begins with 0, and need not resynchronise first.
    if (sequence) {
      return reject_gbp(host, GEMCORE_GBP_OTHER_ERROR);
    }
  }
  host->command = *block;
  if (!run(host, block, &host->answer)) {
    return 0;
  }
  // Each I-block is answered by one, so the two sides' sequence bits keep in step.
  host->answer.control = block->control;
  host->sequence = !sequence;
  host->sequence_known = true;
  return gemcore_gbp_encode(&host->answer, host->reply);
}

static size_t answer_gbp(gemcore_host *host, const gemcore_frame *block) {
  if (block->control < GEMCORE_GBP_R) {
    return answer_i_block(host, block);
  }
  if (block->control == GEMCORE_GBP_RESYNCH) {
    gemcore_host_hang_up(host);
    host->sequence_known = true;
    return gemcore_gbp_encode(&(gemcore_frame){.control = GEMCORE_GBP_RESYNCHED}, host->reply);
  }
  const bool wanted = (block->control & GEMCORE_GBP_R_SEQUENCE) != 0;
  if (host->answer.length != 0 && wanted == (host->answer.control != 0)) {
    return gemcore_gbp_encode(&host->answer, host->reply);
  }
  return reject_gbp(host, GEMCORE_GBP_OTHER_ERROR);  // the host's own I-block never came
}

static size_t reject_tlp(gemcore_host *host) {
  host->tlp_answer = (gemcore_frame){.control = GEMCORE_TLP_NACK};
  return gemcore_tlp_encode(&host->tlp_answer, host->reply);
}

static size_t answer_tlp(gemcore_host *host, const gemcore_frame *frame) {
  if (frame->control == GEMCORE_TLP_ACK) {
    host->tlp_answer.control = GEMCORE_TLP_ACK;
    if (!run(host, frame, &host->tlp_answer)) {
      return 0;
    }
  }
  return gemcore_tlp_encode(&host->tlp_answer, host->reply);
}

static bool is_gbp(const gemcore_host *host, size_t start) {
  return host->input[start] == GEMCORE_GBP_FROM_HOST;
}

// Judges the input from `start` to its end as one frame.
static gemcore_frame_verdict judge(const gemcore_host *host, size_t start, gemcore_frame *frame) {
  return (is_gbp(host, start) ? gemcore_gbp_decode : gemcore_tlp_decode)(
      host->input + start, host->input_length - start, frame);
}

static size_t answer(gemcore_host *host, size_t start, const gemcore_frame *frame) {
  host->input_length = 0;
  return is_gbp(host, start) ? answer_gbp(host, frame) : answer_tlp(host, frame);
}

size_t gemcore_host_receive(gemcore_host *host, uint8_t byte) {
  if (host->reader->halted || (host->input_length == 0 && byte != GEMCORE_GBP_FROM_HOST &&
                               !gemcore_tlp_starts_with(byte))) {
    return 0;
  }
  if (host->input_length == sizeof host->input) {
    // Keeps the first byte, which names the transport, and room for a frame at the end.
    host->input_length = GEMCORE_MAX_FRAME + 1;
    memmove(host->input + 1, host->input + GEMCORE_MAX_FRAME, GEMCORE_MAX_FRAME);
  }
  host->input[host->input_length++] = byte;
  host->lingering = false;
  gemcore_frame frame;
  return judge(host, 0, &frame) == GEMCORE_FRAME_VALID ? answer(host, 0, &frame) : 0;
}

int gemcore_host_patience_ms(const gemcore_host *host) {
  gemcore_frame frame;
  if (host->input_length == 0) {
    return GEMCORE_HOST_IDLE;
  }
  if (judge(host, 0, &frame) != GEMCORE_FRAME_PARTIAL) {
    return QUIET_MS;
  }
  return host->lingering ? LINGER_MS : CHARACTER_TIMEOUT_MS;
}

size_t gemcore_host_silence(gemcore_host *host) {
  gemcore_frame frame;
  if (host->input_length == 0) {
    return 0;
  }
  const gemcore_frame_verdict verdict = judge(host, 0, &frame);
  // Garbage that looked like the start of a frame may have swallowed a real one.
  for (size_t start = 1; start < host->input_length; start++) {
    if (judge(host, start, &frame) == GEMCORE_FRAME_VALID) {
      return answer(host, start, &frame);
    }
  }
  if (is_gbp(host, 0) && verdict == GEMCORE_FRAME_PARTIAL && !host->lingering) {
    host->lingering = true;
    return 0;
  }
  host->input_length = 0;
  if (!is_gbp(host, 0)) {
    return reject_tlp(host);
  }
  return reject_gbp(host, verdict == GEMCORE_FRAME_BAD_CHECKSUM ? GEMCORE_GBP_EDC_ERROR
                                                                : GEMCORE_GBP_OTHER_ERROR);
}
