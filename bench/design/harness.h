// The module that memosim writes around a chip whose EEPROM is inside, so that every tool sees the
// bench's own ports. Its ee_ outputs stay low.
#ifndef MEMOSIM_BENCH_DESIGN_HARNESS_H
#define MEMOSIM_BENCH_DESIGN_HARNESS_H

#include "memosim/bench/design/design.h"
#include "memosim/bench/design/ports.h"

#define RTL_HARNESS_TOP "memosim_harness"
#define RTL_HARNESS_INSTANCE "chip"

// Yosys has no pull-up. For it, define this macro, and if the harness `has_pad` run these commands
// straight after `flatten`, before any `opt` or `tribuf`: they part the pad into what the chip
// drives and what it sees.
#define RTL_HARNESS_YOSYS_MACRO "MEMOSIM_YOSYS"
#define RTL_HARNESS_YOSYS_COMMANDS                              \
  "cd " RTL_HARNESS_TOP                                         \
  "\nrename -hide w:pad %a w:pad %d\nexpose w:pad\nopt_clean\n" \
  "setundef -one w:pad %ci*:+$mux,$pmux[Y,A,B] c:* %i\n"        \
  "expose -cut -sep _ w:pad\ndelete -port w:pad w:pad_i\n"      \
  "connect -nomap -nounset -set pad_i io_i\nconnect -nomap -nounset -set released pad\ncd\n"

// All zero for a design that has the bench's ports itself.
typedef struct rtl_harness {
  bool eeprom_inside;
  bool has_pad;    // I/O is an inout port
  char *chip_top;  // the user's top module
  char *path;      // the harness's source, which is the last of the design's
  // Each input and I/O port of the chip after its role, as "rst RST". The roles are vcc, ground,
  // rst, clk, pad, in, out, enable, unused and variant. "!rst" is the inverse of the contact.
  string_list contacts;
} rtl_harness;

// `ports` are those of design->top. Unless they are the bench's own, this
// writes a harness and makes it the design's top. The error names each port that does not fit.
bool rtl_harness_fit(rtl_harness *harness, const rtl_port *ports, size_t count, rtl_design *design,
                     error_text *error);
void rtl_harness_free(rtl_harness *harness);

#endif
