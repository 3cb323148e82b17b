memosim_sources(memosim_engines console.c hdl_folder.c history.c icarus.c outside_core.c simulator.c)
file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/memosim)
set_property(SOURCE hdl_folder.c TARGET_DIRECTORY memosim_engines
  PROPERTY COMPILE_DEFINITIONS INSTALLED_LIBRARY_FOLDER="${from_program}")
