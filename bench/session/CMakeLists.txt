memosim_sources(memosim_bench session.c session_options.c)
