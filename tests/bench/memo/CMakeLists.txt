memosim_fuzzer(image LINKS memosim::bench)

# The project's RTL, with the first of each bit's three samples taken one cycle late.
set(timing ${PROJECT_SOURCE_DIR}/rtl/memo_timing_pkg.sv)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${timing})
file(READ ${timing} text)
string(REPLACE "FirstSample = 136" "FirstSample = 137" text "${text}")
file(CONFIGURE OUTPUT late/memo_timing_pkg.sv CONTENT "${text}" @ONLY)
memosim_rtl_sources(sources ${PROJECT_SOURCE_DIR}/rtl)
list(TRANSFORM sources REPLACE ".*/(memo_timing_pkg.sv)" "${CMAKE_CURRENT_BINARY_DIR}/late/\\1")

# One build serves both: no sample of a clean character can tell 136 from 137.
memosim_rtl_module(wrong_chip SOURCES ${sources} wrong_chip.sv TOP wrong_chip)
memosim_shell_test(lockstep_test.sh $<TARGET_FILE:wrong_chip>)
memosim_add_subfolders()
