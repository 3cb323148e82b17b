memosim_library(design
  SOURCES assertions.c builtin_design.c cells.c data_files.c design.c elaboration.c file_list.c
    ghdl_repair.c harness.c harness_contacts.c ignored.c outline.c paths.c ports.c rewrite.c
    source_pool.c survey.c token.c tree.c verilator.c vhdl.c yosys.c yosys_source.c
  LINKS memosim::support m)

list(JOIN MEMOSIM_VERILATOR_OPTIONS " " options)
set_property(SOURCE verilator.c PROPERTY COMPILE_DEFINITIONS VERILATOR_OPTIONS="${options}")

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
