memosim_sources(memosim_memobench back_door.c issuer.c survey.c unseen.c)
