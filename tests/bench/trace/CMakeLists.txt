memosim_rtl_module(slipping_chip PROBES TOP slipping_chip
  SOURCES ${MEMOSIM_RTL} ${CMAKE_CURRENT_SOURCE_DIR}/slipping_chip.sv)

memosim_shell_test(files_test.sh)
memosim_shell_test(mismatch_test.sh $<TARGET_FILE:slipping_chip>)
add_test(NAME bench.trace.page COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/page_test.py
  $<TARGET_FILE:memosim> $<TARGET_FILE:slipping_chip>)
set_tests_properties(bench.trace.page PROPERTIES TIMEOUT 600)
