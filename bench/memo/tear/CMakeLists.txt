memosim_sources(memosim_memobench judge.c points.c recording.c reproducer.c scan.c scenarios.c
  state_set.c tear_output.c trial.c)
