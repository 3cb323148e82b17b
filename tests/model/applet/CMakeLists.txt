add_library(applet_rig STATIC)
memosim_sources(applet_rig rig.c)
memosim_expose_headers(applet_rig PUBLIC)
target_link_libraries(applet_rig PUBLIC test_support memosim::applet memosim::loyalty)

memosim_test(commands_test.c LINKS applet_rig)
memosim_test(link_test.c LINKS applet_rig)
memosim_fuzzer(applet_commands LINKS applet_rig)
