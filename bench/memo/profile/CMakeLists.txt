memosim_sources(memosim_memobench figure.c measure_exchanges.c measure_line.c measurement.c
  profile.c profile_text.c)
