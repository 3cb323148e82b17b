memosim_library(monitor SOURCES names.c LINKS memosim::iso7816)
