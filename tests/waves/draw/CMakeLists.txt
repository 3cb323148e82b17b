memosim_test(draw_test.c LINKS memosim::wavedraw)
