memosim_sources(memosim_memobench judge.c points.c recording.c reproducer.c scan.c scenarios.c
  shadow.c state_set.c tear_output.c trial.c)
