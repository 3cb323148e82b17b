memosim_shell_test(synthesis_test.sh)
