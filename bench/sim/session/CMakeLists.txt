memosim_sources(memosim_sim answers.c image_store.c findings.c session.c session_options.c)
