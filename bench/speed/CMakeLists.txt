# `./run speed` builds these; nothing else needs them.
add_executable(bare_replay EXCLUDE_FROM_ALL)
memosim_sources(bare_replay bare_replay.c)
target_link_libraries(bare_replay PRIVATE memosim::bench)
set_target_properties(bare_replay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_target(benchmarks)
add_dependencies(benchmarks bare_replay systemc_baseline)
