memosim_shell_test(testcard_test.sh)
memosim_shell_test(pcscd_test.sh)
set_tests_properties(bench.reader.pcscd PROPERTIES SKIP_RETURN_CODE 77)
memosim_fuzzer(testcard_text LINKS memosim::bench)

add_test(NAME bench.reader.pty COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/pty_test.py
  $<TARGET_FILE:memosim> ${PROJECT_SOURCE_DIR})
set_tests_properties(bench.reader.pty PROPERTIES TIMEOUT 600)
