memosim_library(commands LINKS memosim::cards memosim::memobench)
memosim_add_subfolders()

add_executable(memosim)
memosim_sources(memosim main.c)
memosim_write_registry(memosim COMMAND command)
target_link_libraries(memosim PRIVATE memosim::commands memosim::bench)
set_target_properties(memosim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS memosim EXPORT memosim)
