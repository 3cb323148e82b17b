memosim_fuzzer(vcd LINKS memosim::waveread)
memosim_fuzzer(sigrok LINKS memosim::waveread)
