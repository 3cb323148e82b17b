// Tables of numbers, as analysers and oscilloscopes export them and spreadsheets save them again.
#ifndef MEMOSIM_WAVES_READ_FORMATS_CSV_H
#define MEMOSIM_WAVES_READ_FORMATS_CSV_H

#include "memosim/waves/read/formats/tokens.h"

enum {
  CSV_MAX_CELLS = SCAN_MAX_CHANNELS + 8,
  CSV_MAX_HEADER_LINES = 200,
  CSV_TOP_LINES = CSV_MAX_HEADER_LINES + 32,
  CSV_MAX_HEADER_LINE_BYTES = 4096,  // that are looked at
};

// `digits` times ten to the `power`.
typedef struct csv_number {
  uint64_t digits;
  int power;
  bool negative;
  bool has_unit;  // as in "1.5 ms" or "40 mV"; it is then in seconds or volts
} csv_number;

typedef enum csv_cell { CSV_NUMBER, CSV_EMPTY, CSV_GAP, CSV_TEXT } csv_cell;

typedef enum csv_use { CSV_UNUSED, CSV_TIME, CSV_CHANNEL } csv_use;

typedef struct csv_layout {
  char delimiter;
  uint64_t first_line;  // of the numbers
  size_t cells;         // in a row, up to its last number
  bool labels_more;     // the lines above have names for cells beyond those
  csv_use uses[CSV_MAX_CELLS];
  bool has_time;  // else a row is a sample
  double time_unit_ps;
  bool times_have_units;
  size_t columns;  // the channels
  double volts_a_unit[SCAN_MAX_CHANNELS];
  bool known_logic;
} csv_layout;

// The first lines of a file.
typedef struct csv_top {
  char *lines[CSV_TOP_LINES];
  uint64_t numbers[CSV_TOP_LINES];
  size_t count, first_row;
} csv_top;

// csv_cells.c. Each of the first two moves *at past the cell and its delimiter.
csv_cell csv_take_number(const char **at, char delimiter, csv_number *number);
void csv_take_text(const char **at, char delimiter, char *text, size_t size);
double csv_value(csv_number number);
bool csv_is_time_alone(const char *line);  // a number, and then only empty cells
bool csv_is_echo(const char *line);        // "A0: 4.96 V DC", as sigrok-cli 0.7 puts among the rows
bool csv_is_remark(const char *line);      // a comment, or nothing but delimiters

// csv_shape.c. Finds the rows, and takes every column of numbers for a channel.
bool csv_find_rows(source *s, csv_top *top, csv_layout *layout);
char *csv_find_channel_list(char *line);  // as in sigrok's "; Channels (2/8): D0, D1"; or NULL

// csv_header.c. Lists the channels too, and sets the sample period if the file gives it.
bool csv_read_header(source *s, tokens *t, csv_layout *layout);

#endif
