memosim_sources(memosim_engines avx512.c codegen.c compile.c cuts.c engine.c netlist.c planes.c
  program.c scheduler.c synthesis.c tape.c toggle_points.c)

set(map ${CMAKE_CURRENT_SOURCE_DIR}/registers.v)
set_source_files_properties(synthesis.c TARGET_DIRECTORY memosim_engines PROPERTIES
  OBJECT_DEPENDS ${map} COMPILE_DEFINITIONS "REGISTER_MAP=\"${map}\"")
