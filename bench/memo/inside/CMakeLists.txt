memosim_sources(memosim_memobench back_door.c issuer.c read_back.c survey.c unseen.c)
