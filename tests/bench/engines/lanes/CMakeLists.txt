memosim_test(cuts_test.c LINKS memosim::bench ARGS ${CMAKE_CURRENT_SOURCE_DIR}/forgetful_chip.v)
