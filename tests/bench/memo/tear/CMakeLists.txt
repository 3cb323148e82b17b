memosim_shell_test(rules_test.sh $<TARGET_FILE:faulty_chip>)
memosim_shell_test(command_test.sh $<TARGET_FILE:wrong_chip>)
