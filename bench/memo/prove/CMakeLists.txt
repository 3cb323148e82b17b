memosim_sources(memosim_memobench chip.c eeprom.c paths.c proof.c purse_rules.c reader.c rules.c
  search.c secrecy.c transitions.c variables.c witness.c)
