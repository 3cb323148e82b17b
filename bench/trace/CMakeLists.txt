memosim_sources(memosim_bench dump.c history.c probes.c trace.c wave_file.c window.c)
target_link_libraries(memosim_bench PUBLIC memosim::wavewrite memosim::wavedraw)
