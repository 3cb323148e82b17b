memosim_library(sim SOURCES card_kind.c
  LINKS memosim::engines memosim::gemcore memosim::monitor
    memosim::wavewrite memosim::wavedraw)
memosim_add_subfolders()
