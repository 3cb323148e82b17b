memosim_shell_test(build_test.sh)
memosim_shell_test(other_verilator_test.sh)
memosim_test(core_test.c LINKS memosim::bench ARGS ${CMAKE_CURRENT_SOURCE_DIR}/odd_chip)
memosim_long_test(own_checks_test.sh)
