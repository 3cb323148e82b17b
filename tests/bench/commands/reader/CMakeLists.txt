memosim_shell_test(docs_test.sh)
memosim_shell_test(pcscd_test.sh)
memosim_long_test(pcsc_card_test.sh $<TARGET_FILE:faulty_chip>)
set_tests_properties(bench.commands.reader.pcscd bench.commands.reader.pcsc_card PROPERTIES SKIP_RETURN_CODE 77)

foreach(topic pty sync verdict)
  memosim_python_test(${topic}_test.py $<TARGET_FILE:memosim> ${PROJECT_SOURCE_DIR}
    $<TARGET_FILE:wrong_chip>)
endforeach()
