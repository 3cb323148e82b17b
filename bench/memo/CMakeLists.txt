memosim_library(memobench
  SOURCES eeprom_verbs.c emulation_speed.c expectation.c fixture.c fixture_commands.c lockstep.c
    memo_dut.c memo_image.c memo_kind.c memo_probes.c memo_show.c memo_words.c
  LINKS memosim::sim memosim::memo)
memosim_register(CARD memo_card_kind)
memosim_register(VERB eeprom_verbs expectation_verbs)
memosim_add_subfolders()
