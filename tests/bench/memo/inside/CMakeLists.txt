memosim_test(harness_test.c LINKS memosim::bench)
