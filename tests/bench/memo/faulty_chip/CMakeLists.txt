# A chip in C behind the RTL's ports. It builds in a second, and holds every fault that the tests
# of conform, tear and the scoreboard need.
add_library(faulty_chip MODULE)
memosim_sources(faulty_chip faulty_checks.c faulty_chip.c faulty_commands.c faults.c)
target_include_directories(faulty_chip PRIVATE ${PROJECT_SOURCE_DIR}/bench/engines/verilator)
target_compile_definitions(faulty_chip PRIVATE _GNU_SOURCE)
set_target_properties(faulty_chip PROPERTIES PREFIX "")
