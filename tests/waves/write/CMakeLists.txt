# It reads its files back with GTKWave's library.
if(MEMOSIM_FSTAPI_FOLDER)
  memosim_test(writer_test.c LINKS memosim::wavewrite)
endif()
