memosim_shell_test(words_test.sh $<TARGET_FILE:faulty_chip> $<TARGET_FILE:wrong_chip>)
