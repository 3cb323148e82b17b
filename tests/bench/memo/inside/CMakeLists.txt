memosim_test(harness_test.c LINKS memosim::bench)
memosim_shell_test(scripts_test.sh)
memosim_long_test(campaigns_test.sh)
