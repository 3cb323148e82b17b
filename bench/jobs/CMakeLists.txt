memosim_sources(memosim_bench jobs.c)
