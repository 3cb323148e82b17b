add_library(gemclub_rig STATIC)
memosim_sources(gemclub_rig rig.c)
memosim_expose_headers(gemclub_rig PUBLIC)
target_link_libraries(gemclub_rig PUBLIC test_support memosim::gemclub memosim::terminal)

memosim_test(commands_test.c LINKS gemclub_rig)
memosim_test(backup_test.c LINKS gemclub_rig)
memosim_test(contacts_test.c LINKS memosim::gemclub)
memosim_fuzzer(gemclub_commands LINKS gemclub_rig)
