memosim_library(wavewrite
  SOURCES contacts.c fst.c gtkwave.c queue.c rows.c vcd.c writer.c
  LINKS memosim::iso7816 memosim::monitor memosim::fstapi m)
target_compile_definitions(memosim_wavewrite PRIVATE _GNU_SOURCE)
