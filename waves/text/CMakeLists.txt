memosim_library(wavetext SOURCES plain.c)
