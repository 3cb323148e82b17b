memosim_library(design
  SOURCES builtin_design.c design.c elaboration.c file_list.c harness.c harness_contacts.c outline.c paths.c ports.c source_pool.c
    yosys.c yosys_source.c
  LINKS memosim::support)

list(JOIN MEMOSIM_VERILATOR_OPTIONS " " options)
set_property(SOURCE elaboration.c PROPERTY COMPILE_DEFINITIONS VERILATOR_OPTIONS="${options}")

# The program carries its RTL as one preprocessed file, so that this build needs no Yosys.
memosim_rtl_sources(sources ${MEMOSIM_RTL})
list(TRANSFORM sources REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
list(TRANSFORM folders APPEND "/*.*vh" OUTPUT_VARIABLE patterns)
file(GLOB headers ${patterns})
list(TRANSFORM folders PREPEND -I)
set(design ${CMAKE_CURRENT_BINARY_DIR}/memo_chip.sv)
add_custom_command(OUTPUT ${design} DEPENDS ${sources} ${headers}
  COMMAND ${VERILATOR_BIN} -E -Wno-fatal ${folders} ${sources} > ${design} VERBATIM)
add_custom_target(memosim_builtin_design DEPENDS ${design})
add_dependencies(memosim_design memosim_builtin_design)
set_source_files_properties(builtin_design.c TARGET_DIRECTORY memosim_design PROPERTIES
  OBJECT_DEPENDS ${design} COMPILE_DEFINITIONS "BUILTIN_DESIGN=\"${design}\"")
