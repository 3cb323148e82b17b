memosim_sources(memosim_bench image_command.c run_command.c)
memosim_register(COMMAND run_command image_command)

add_executable(memosim)
memosim_sources(memosim main.c)
target_compile_definitions(memosim PRIVATE _GNU_SOURCE MEMOSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(memosim PRIVATE memosim::bench)
set_target_properties(memosim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS memosim EXPORT memosim)
