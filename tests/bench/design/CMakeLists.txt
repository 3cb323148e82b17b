memosim_test(design_test.c LINKS memosim::bench)
