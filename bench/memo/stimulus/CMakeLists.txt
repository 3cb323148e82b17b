memosim_sources(memosim_memobench apdu.c constants.c faults.c generator.c life.c sequences.c
  sweeps.c values.c)
