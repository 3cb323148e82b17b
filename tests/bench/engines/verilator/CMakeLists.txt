memosim_shell_test(build_test.sh)
memosim_shell_test(other_verilator_test.sh)
