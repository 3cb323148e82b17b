memosim_test(writer_test.c LINKS memosim::wavewrite)
