# What a release wrote or accepted must keep working. Add to these files; do not edit them.
add_library(atr_only_chip MODULE)
memosim_sources(atr_only_chip programs/atr_only_chip.c)
memosim_shell_test(commands_test.sh $<TARGET_FILE:atr_only_chip>)
memosim_shell_test(stored_test.sh)
memosim_shell_test(second_test.sh $<IF:$<BOOL:${MEMOSIM_SANITIZE}>,sanitized,plain>)

# The test builds these against an installed tree. This target only shows them to the linter.
add_library(compat_programs OBJECT EXCLUDE_FROM_ALL)
memosim_sources(compat_programs
  programs/bench_program.c programs/model_program.c programs/systemc_program.cpp)
target_link_libraries(compat_programs PRIVATE memosim::systemc)

# Other programs cannot link sanitized libraries.
if(NOT MEMOSIM_SANITIZE)
  memosim_shell_test(programs_test.sh)
endif()
