# Two builds of the chip are part of the program: the plain one pays nothing for the other's probes.
add_library(memosim_rtl_plain STATIC)
memosim_add_rtl_core(memosim_rtl_plain rtl_core_plain SOURCES ${MEMOSIM_RTL})
add_library(memosim_rtl_probed STATIC)
memosim_rtl_sources(sources ${MEMOSIM_RTL})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
set(quick_probes PROBES_FILE ${CMAKE_CURRENT_SOURCE_DIR}/probes.vlt)
foreach(source ${sources})
  file(STRINGS ${source} genvars REGEX genvar)
  if(genvars)  # see probes.vlt
    set(quick_probes "")
  endif()
endforeach()
memosim_add_rtl_core(memosim_rtl_probed rtl_core_probed SOURCES ${MEMOSIM_RTL} PROBES ${quick_probes})
# A program in plain C must link too.
target_link_libraries(memosim_verilated PUBLIC stdc++ m)
set_property(SOURCE rtl_core.cpp rtl_exit.cpp PROPERTY COMPILE_OPTIONS ${MEMOSIM_WARNINGS})

memosim_sources(memosim_engines rtl_build.c rtl_kit.c rtl_source.c rtl_stop.c rtl_types.c)
target_link_libraries(memosim_engines PRIVATE memosim_rtl_plain memosim_rtl_probed ${CMAKE_DL_LIBS})

# What --rtl needs to build a user's design as this folder builds ours.
file(STRINGS ${MEMOSIM_VERILATOR_INCLUDE}/verilated_config.h version REGEX "VERILATOR_VERSION \"")
string(REGEX MATCH "\".*\"" version "${version}")
list(JOIN MEMOSIM_VERILATOR_TYPES_OPTIONS " " types_options)
set_property(SOURCE rtl_build.c TARGET_DIRECTORY memosim_engines
  PROPERTY COMPILE_DEFINITIONS VERILATOR_BUILT_WITH=${version}
    VERILATOR_TYPES_OPTIONS="${types_options}")
set(embedded rtl_core.cpp rtl_core.h rtl_exit.cpp probes.vlt)
list(TRANSFORM embedded PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set_source_files_properties(rtl_kit.c TARGET_DIRECTORY memosim_engines PROPERTIES
  OBJECT_DEPENDS "${embedded};${CMAKE_CURRENT_BINARY_DIR}/libmemosim_verilated.a"
  COMPILE_DEFINITIONS
    "KIT_SOURCE_FOLDER=\"${CMAKE_CURRENT_SOURCE_DIR}\";KIT_BUILD_FOLDER=\"${CMAKE_CURRENT_BINARY_DIR}\"")
