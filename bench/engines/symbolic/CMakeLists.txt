memosim_sources(memosim_engines circuit.c formula.c machine.c term.c)
find_library(BUDDY_LIBRARY bdd REQUIRED)
target_link_libraries(memosim_engines PRIVATE ${BUDDY_LIBRARY})
