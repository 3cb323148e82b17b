memosim_sources(memosim_commands merge_command.c regress_command.c regress_pcsc.c)
memosim_register(COMMAND regress_command merge_command)

memosim_rtl_module(covered_chip SOURCES ${MEMOSIM_RTL} COVERAGE EXCLUDE_FROM_ALL)
set_target_properties(covered_chip PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

install(PROGRAMS slurm-array.sh DESTINATION ${CMAKE_INSTALL_DATADIR}/memosim)
