#include "memosim/bench/memo/stimulus/apdu.h"

#include "memosim/bench/memo/scoreboard/datasheet.h"

static char *add_byte(char *end, uint8_t byte) {
  static const char digits[] = "0123456789ABCDEF";
  end[0] = digits[byte >> 4];
  end[1] = digits[byte & 0xF];
  end[2] = ' ';
  return end + 3;
}

void apdu_write(char line[APDU_LINE_SIZE], apdu command, bool by_datasheet) {
  const uint8_t header[] = {command.cla, command.ins, command.p1, command.p2, command.p3};
  // Our chip refuses any other P3 on the header. Another may take the data first.
  const bool sends = (command.ins == DATASHEET_UPDATE || command.ins == DATASHEET_VERIFY) &&
                     (by_datasheet || command.p3 == sizeof command.data);
  const bool is_case_1 = sends && command.p3 == 0;  // for which the reader adds P3
  char *end = line;
  for (unsigned i = 0; i < sizeof header - is_case_1; i++) {
    end = add_byte(end, header[i]);
  }
  for (unsigned i = 0; sends && i < command.p3; i++) {
    end = add_byte(end, (uint8_t)(command.data >> 8 * (i % sizeof command.data)));
  }
  end[-1] = '\0';
}
