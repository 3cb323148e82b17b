memosim_test(loop_test.c LINKS memosim::bench ARGS ${CMAKE_CURRENT_SOURCE_DIR}/odd_chip.sv)
