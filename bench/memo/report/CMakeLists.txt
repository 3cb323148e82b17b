memosim_sources(memosim_memobench failure_files.c plot.c report.c report_page.c tally.c)
