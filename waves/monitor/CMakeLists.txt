memosim_library(monitor
  SOURCES commands.c frame.c judge.c monitor.c names.c power.c protocol.c report.c t0.c t1.c
    timing.c ts.c ts_finder.c
  LINKS memosim::iso7816 m)
