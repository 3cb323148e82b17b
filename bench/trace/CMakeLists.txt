memosim_sources(memosim_bench trace.c)
