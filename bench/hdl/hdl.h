// The C core of memosim's Verilog modules. Each function is a DPI-C import, and for VPI a system
// function of the same name. Link memosim::hdl to serve a simulator that has neither.
//
// A part is one instance of a module, and is named by a number above 0. Opening never fails: a part
// that cannot work has a fatal message waiting. An empty text or a 0 asks for the default.
// Times are in nanoseconds and never go back. Make one call at a time.
#ifndef MEMOSIM_BENCH_HDL_HDL_H
#define MEMOSIM_BENCH_HDL_HDL_H

#ifdef __cplusplus
extern "C" {
#endif

// The levels of the contacts. One that is X sets its UNKNOWN bit alone, and one that is Z both.
enum {
  MEMOSIM_HDL_VCC = 1,
  MEMOSIM_HDL_RST = 2,
  MEMOSIM_HDL_CLK = 4,  // only ever set for Z: memosim_hdl_clock tells of the edges
  MEMOSIM_HDL_IO = 8,
  MEMOSIM_HDL_UNKNOWN_SHIFT = 4,
};

// What a call returns. A reader adds the levels of VCC, RST and IO that it drives, and CLK if that
// is to run.
enum {
  MEMOSIM_HDL_MESSAGES = 16,    // some are waiting
  MEMOSIM_HDL_PULL = 32,        // a card pulls I/O low
  MEMOSIM_HDL_BUSY = 64,        // an EEPROM is at work, or a reader or a slot has not finished
  MEMOSIM_HDL_HAS_ARRAY = 128,  // a slot has opened the array of --eeprom-array
};

enum { MEMOSIM_HDL_NONE, MEMOSIM_HDL_NOTE, MEMOSIM_HDL_ERROR, MEMOSIM_HDL_FATAL };

// The arguments after `name` are the modules' parameters; docs/guides/testbench.md describes them.
int memosim_hdl_card_open(const char *name, const char *card, const char *image,
                          const char *profile, const char *save, int eeprom_cycles, int seed);
int memosim_hdl_eeprom_open(const char *name, const char *image, const char *save,
                            int eeprom_cycles, int seed);
int memosim_hdl_monitor_open(const char *name, const char *limits, const char *judge,
                             const char *waive, const char *html, int log, int may_idle);
int memosim_hdl_reader_open(const char *name, const char *card, int clock_hz, int rapid, int log);
int memosim_hdl_scoreboard_open(const char *name, const char *image, int may_idle);

// For all parts but the reader: the contacts have changed; CLK has risen. A change at the very time
// of an edge is too late for that edge, whichever call comes first.
int memosim_hdl_contacts(int number, double time_ns, int levels);
int memosim_hdl_clock(int number, double time_ns);

// The EEPROM's inputs, given before each edge at which `read` or `request` is high. A value below 0
// is unknown, and so is `data` if `data_unknown` is set.
int memosim_hdl_eeprom_port(int number, int read, int request, int program, int address, int data,
                            int data_unknown);
int memosim_hdl_eeprom_read_data(int number);

// Each of these gives a reader work: lines of a script, or a script's file. Call
// memosim_hdl_reader_step then, and again for as long as it returns MEMOSIM_HDL_BUSY.
int memosim_hdl_reader_lines(int number, const char *lines);
int memosim_hdl_reader_script(int number, const char *path);

// Takes the line's level and the periods that have passed since the last step, even if that was
// the last of some earlier work. Drive the levels that
// it returns, and let up to memosim_hdl_reader_periods pass, but stop once I/O is at another level
// than you gave. If that is 0, let only the line settle.
int memosim_hdl_reader_step(int number, int io, int periods);
int memosim_hdl_reader_periods(int number);
int memosim_hdl_reader_clock_hz(int number);

// The last response or ATR, empty if the card gave none; and GemCore's status, 0 if all went well.
int memosim_hdl_reader_length(int number);
int memosim_hdl_reader_byte(int number, int index);
int memosim_hdl_reader_status(int number);

// A slot, which the memosim of --engine-command drives; memosim_port_slot.sv shows their use.
// `next` reports the chip's outputs and waits for work. `field` tells that work's numbers.
int memosim_hdl_remote_open(const char *name, int eeprom_port, int may_fork, int polls);
int memosim_hdl_remote_next(int number, int cycles, int pins, int unknown_pins, int write_data);
int memosim_hdl_remote_field(int number, int field);
int memosim_hdl_remote_array_changed(int number);

// Takes the next message and returns its severity. Its text is valid until the next is taken.
int memosim_hdl_next_message(int number);
const char *memosim_hdl_message(int number);

// Ends a part's work: it writes its files and leaves its verdict as a message. Later calls on it
// do nothing.
int memosim_hdl_close(int number);

// Closes and frees every part, and passes on each message that is left as a line. Returns how many
// errors there have been in all.
int memosim_hdl_end(void (*print)(const char *line));

// For a simulator whose exit status ignores errors. At exit, and in memosim_hdl_end_now, the above
// is called to print on standard output; after any error the status is then 1.
int memosim_hdl_end_at_exit(void);
int memosim_hdl_end_now(void);

#ifdef __cplusplus
}
#endif
#endif
