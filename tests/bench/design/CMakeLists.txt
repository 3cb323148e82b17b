memosim_test(design_test.c LINKS memosim::bench)
memosim_test(elaboration_test.c LINKS memosim::bench)
