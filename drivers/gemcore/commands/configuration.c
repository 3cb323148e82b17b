#include "memosim/drivers/gemcore/commands/request.h"

enum { BAUD_BITS = 0x07, LINE_BITS = 0x1F };

gemcore_status gemcore_do_set_mode(gemcore_request *request) {
  gemcore *reader = request->reader;
  if (request->args[0] != 0) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  if (request->count == 2) {
    const uint8_t options = request->args[1] & (GEMCORE_MODE_ROS | GEMCORE_MODE_TLP);
    reader->mode = (options & GEMCORE_MODE_ROS) != 0 ? options : 0;
  }
  return gemcore_reply(request, &reader->mode, 1);
}

gemcore_status gemcore_do_configure_line(gemcore_request *request) {
  if ((request->args[0] & BAUD_BITS) == 0) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  request->reader->serial_line = request->args[0] & LINE_BITS;
  return GEMCORE_OK;
}

static bool arguments_are_zero(const gemcore_request *request) {
  return (request->args[0] | request->args[1] | request->args[2]) == 0;
}

gemcore_status gemcore_do_restart(gemcore_request *request) {
  // A last byte of 1 to 4 names an application. Those are 8051 code, so none ever exists here.
  if (!arguments_are_zero(request)) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  // Only a hardware reset turns ROS mode back on.
  const bool ros = (request->reader->mode & GEMCORE_MODE_ROS) != 0;
  gemcore_restart(request->reader);
  request->reader->mode = ros ? request->reader->mode : 0;
  request->response->silent = true;
  return GEMCORE_OK;
}

gemcore_status gemcore_do_halt(gemcore_request *request) {
  gemcore *reader = request->reader;
  if (!arguments_are_zero(request)) {
    return GEMCORE_BAD_ARGUMENTS;
  }
  for (unsigned slot = 0; slot < GEMCORE_SLOTS; slot++) {
    gemcore_turn_off(reader, &reader->slots[slot]);
  }
  reader->halted = true;
  return GEMCORE_OK;
}
