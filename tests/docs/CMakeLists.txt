memosim_shell_test(pages_test.sh)
memosim_long_test(commands_test.sh)
memosim_long_test(tutorial_test.sh)
