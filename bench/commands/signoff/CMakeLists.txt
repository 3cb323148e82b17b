memosim_sources(memosim_commands flow.c signoff_command.c)
memosim_register(COMMAND signoff_command)

# The flow itself is Python. An installed program finds it in its prefix, and a built one beside itself.
set(flow ${PROJECT_SOURCE_DIR}/bench/signoff)
set(data_dir ${CMAKE_INSTALL_DATADIR}/memosim)
file(RELATIVE_PATH installed ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/memosim)
set_property(SOURCE flow.c TARGET_DIRECTORY memosim_commands
  PROPERTY COMPILE_DEFINITIONS INSTALLED_FLOW="${installed}/signoff")
foreach(program signoff.py bitstream.py)
  file(CREATE_LINK ${flow}/${program} ${PROJECT_BINARY_DIR}/${program} SYMBOLIC)
  install(PROGRAMS ${flow}/${program} DESTINATION ${data_dir}/signoff)
endforeach()
install(DIRECTORY ${flow}/flow ${flow}/scripts ${flow}/testbench DESTINATION ${data_dir}/signoff
  PATTERN __pycache__ EXCLUDE)
install(PROGRAMS ${PROJECT_SOURCE_DIR}/bench/systemc/sweep.sh DESTINATION ${data_dir}/systemc)
install(FILES ${PROJECT_SOURCE_DIR}/bench/support/page.css DESTINATION ${data_dir}/support)
