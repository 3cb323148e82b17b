include(cmake/Registry.cmake)

# The layers, each a library that sees only those before it.
foreach(layer support design engines sim memo cards commands)
  add_subdirectory(${layer})
endforeach()

# The C library, with every card.
memosim_library(bench SOURCES memosim.c LINKS memosim::cards memosim::memobench
  PUBLIC_HEADERS memosim.h)

# The other ways in, and the flows.
foreach(folder hdl systemc signoff speed)
  add_subdirectory(${folder})
endforeach()

add_library(memosim_registry OBJECT)
memosim_write_registry(memosim_registry CARD card_kind)
memosim_write_registry(memosim_registry VERB script_verb_set)
memosim_write_registry(memosim_registry SCOREBOARD scoreboard_kind)
memosim_write_registry(memosim_registry KERNEL kernel_kind)
target_link_libraries(memosim_bench INTERFACE $<TARGET_OBJECTS:memosim_registry>)
add_dependencies(memosim_bench memosim_registry)
