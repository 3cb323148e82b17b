memosim_test(line_test.c LINKS memosim::iso7816)
