memosim_sources(memosim_memobench bins.c code_points.c coverage.c sampler.c source_lines.c
  source_page.c waivers.c)
