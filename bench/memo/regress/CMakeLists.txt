memosim_sources(memosim_memobench campaign.c playback.c results.c shrink.c summary.c worker.c)
