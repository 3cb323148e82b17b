memosim_shell_test(lawful_test.sh $<TARGET_FILE:faulty_chip>)
memosim_shell_test(unlawful_test.sh $<TARGET_FILE:faulty_chip>)
memosim_shell_test(second_memo_test.sh)
memosim_long_test(wrong_chips_test.sh $<TARGET_FILE:faulty_chip>)
