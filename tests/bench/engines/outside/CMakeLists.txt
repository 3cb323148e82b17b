memosim_test(console_test.c LINKS memosim::engines)

# A simulator cannot load a sanitized library.
if(NOT MEMOSIM_SANITIZE)
  memosim_test(snapshot_test.c LINKS memosim::engines
    ARGS $<TARGET_FILE:memosim> ${CMAKE_CURRENT_SOURCE_DIR}/troubled_tb.v)
  memosim_shell_test(simulator_test.sh)
  memosim_long_test(campaigns_test.sh)
endif()
