memosim_library(testcard SOURCES testcard.c program.c LINKS memosim::iso7816)
