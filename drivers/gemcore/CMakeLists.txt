memosim_library(gemcore
  SOURCES status.c
  LINKS memosim::iso7816)
