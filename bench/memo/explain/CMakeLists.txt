memosim_sources(memosim_memobench difference.c explain.c locate.c picture.c rerun.c side.c
  signal_log.c story.c wave_window.c wording.c)
