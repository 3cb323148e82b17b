// What happens when a design ends the simulation itself. Verilator's own handlers would exit with
// status 0 on a second $finish, which would look like a pass, and dump core on $fatal.
#include <verilated.h>

#include <cstdio>
#include <cstdlib>

void vl_fatal(const char *filename, int linenum, const char *hier, const char *msg) {
  static_cast<void>(hier);
  std::fflush(stdout);
  std::fprintf(stderr, "memosim: FAIL: the RTL stopped the simulation at %s:%d: %s\n",
               filename != nullptr ? filename : "", linenum, msg);
  std::_Exit(EXIT_FAILURE);
}

void vl_finish(const char *filename, int linenum, const char *hier) {
  vl_fatal(filename, linenum, hier, "$finish");
}
