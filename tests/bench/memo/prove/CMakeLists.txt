memosim_shell_test(command_test.sh)
memosim_long_test(lawful_test.sh)
memosim_long_test(rare_bugs_test.sh)
