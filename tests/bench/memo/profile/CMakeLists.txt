memosim_fuzzer(profile LINKS memosim::bench)
memosim_shell_test(text_test.sh)
