memosim_sources(memosim_bench rig.c tester.c tester_lines.c)
memosim_register(VERB tester_verbs)
