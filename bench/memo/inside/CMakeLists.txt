memosim_sources(memosim_memobench sight.c)
