memosim_sources(memosim_memobench apdu.c constants.c faults.c generator.c life.c sequences.c
  sweep_sequences.c sweep_writer.c sweeps.c values.c)
