memosim_sources(memosim_bench testcard_bytes.c testcard_kind.c testcard_text.c)
target_link_libraries(memosim_bench PUBLIC memosim::testcard)
memosim_register(CARD testcard_card_kind)
