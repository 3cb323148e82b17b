memosim_sources(memosim_bench console.c journal.c panel.c pcscd_command.c pty.c reader_command.c
  server.c slots.c testcard_bytes.c testcard_kind.c testcard_text.c)
target_link_libraries(memosim_bench PUBLIC memosim::testcard)
memosim_register(COMMAND reader_command pcscd_command)
memosim_register(CARD testcard_card_kind)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DATADIR}/memosim/test-cards)
