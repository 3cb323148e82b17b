set(sources card.c eeprom.c monitor.c part.c reader.c remote.c scoreboard.c slot.c vpi_array.c
  watch.c)
memosim_library(hdl SOURCES ${sources} LINKS memosim::bench PUBLIC_HEADERS hdl.h)
target_include_directories(memosim_hdl SYSTEM PRIVATE ${MEMOSIM_VERILATOR_INCLUDE}/vltstd)

# One library serves DPI and, under the name that Icarus wants, VPI. It lies in one folder with the
# modules: hdl/ beside the program in a build folder, and among the libraries once installed.
set(folder ${PROJECT_BINARY_DIR}/hdl)
add_library(hdl_plugin MODULE)
memosim_sources(hdl_plugin vpi.c)
target_include_directories(hdl_plugin SYSTEM PRIVATE ${MEMOSIM_VERILATOR_INCLUDE}/vltstd)
target_link_libraries(hdl_plugin PRIVATE memosim::hdl)
target_link_options(hdl_plugin PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(hdl_plugin PROPERTIES
  PREFIX "" OUTPUT_NAME memosim_hdl LIBRARY_OUTPUT_DIRECTORY ${folder})
add_dependencies(memosim hdl_plugin)

file(GLOB modules CONFIGURE_DEPENDS modules/*)
file(COPY ${modules} DESTINATION ${folder})
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${modules})
file(CREATE_LINK memosim_hdl.so ${folder}/memosim_hdl.vpi SYMBOLIC)

set(installed ${CMAKE_INSTALL_LIBDIR}/memosim/hdl)
install(TARGETS hdl_plugin DESTINATION ${installed})
install(FILES ${modules} ${folder}/memosim_hdl.vpi DESTINATION ${installed})
