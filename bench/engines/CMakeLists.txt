memosim_library(engines SOURCES dut_options.c engine.c engine_design.c rtl_card.c stimulus.c LINKS memosim::design)
# Privately, so that sim/ cannot see the Memo.
target_link_libraries(memosim_engines PRIVATE memosim::memo)
memosim_add_subfolders()
