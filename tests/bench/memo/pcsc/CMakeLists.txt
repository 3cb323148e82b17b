memosim_test(lives_test.c LINKS memosim::bench)
