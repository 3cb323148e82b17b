memosim_sources(memosim_memobench conform_output.c experiment.c flags.c reception.c refusal.c repetition.c
  resets.c rules.c secrecy.c transmission.c)
