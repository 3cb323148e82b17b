find_library(SYSTEMC_LIBRARY systemc HINTS $ENV{SYSTEMC_LIBDIR} REQUIRED)
find_path(SYSTEMC_INCLUDE systemc HINTS $ENV{SYSTEMC_INCLUDE} REQUIRED)

memosim_library(systemc SOURCES card.cpp memo_card.cpp reader.cpp slot.cpp
  LINKS memosim::bench ${SYSTEMC_LIBRARY} PUBLIC_HEADERS modules.h)
target_include_directories(memosim_systemc SYSTEM PUBLIC ${SYSTEMC_INCLUDE})
target_compile_features(memosim_systemc PUBLIC cxx_std_17)

# `--kernel systemc` is a plug-in; see plugin.h.
set(plugin_folder ${CMAKE_INSTALL_FULL_LIBDIR}/memosim)
file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${plugin_folder})
add_library(systemc_plugin MODULE)
memosim_sources(systemc_plugin plugin.cpp)
target_compile_definitions(systemc_plugin PRIVATE MEMOSIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(systemc_plugin PRIVATE memosim::systemc)
target_link_options(systemc_plugin PRIVATE LINKER:--exclude-libs,ALL)
set_target_properties(systemc_plugin PROPERTIES
  PREFIX "" OUTPUT_NAME memosim-systemc LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS systemc_plugin DESTINATION ${CMAKE_INSTALL_LIBDIR}/memosim)
add_dependencies(memosim systemc_plugin)
memosim_sources(memosim_bench kernel_kind.c)
set_property(SOURCE kernel_kind.c TARGET_DIRECTORY memosim_bench
  PROPERTY COMPILE_DEFINITIONS SYSTEMC_PLUGIN_FOLDER="${from_program}")
memosim_register(KERNEL systemc_kernel_kind)

install(DIRECTORY example/ DESTINATION ${CMAKE_INSTALL_DATADIR}/memosim/systemc-example)
add_executable(systemc_platform)
memosim_sources(systemc_platform example/platform.cpp)
target_link_libraries(systemc_platform PRIVATE memosim::systemc)

# Only the benchmarks build these. CMake reads Verilator's output before it regenerates, so a
# Verilated target that linked our libraries would have them built first, from stale rules.
add_library(systemc_baseline_rtl STATIC EXCLUDE_FROM_ALL)
find_package(verilator 5 REQUIRED HINTS $ENV{VERILATOR_ROOT})
memosim_rtl_sources(rtl ${MEMOSIM_RTL})
verilate(systemc_baseline_rtl SYSTEMC SOURCES ${rtl} TOP_MODULE memo_chip PREFIX Vbaseline
  DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/Vbaseline VERILATOR_ARGS -O3 --no-timing -Wno-fatal)
target_include_directories(systemc_baseline_rtl SYSTEM PUBLIC ${SYSTEMC_INCLUDE}
  ${CMAKE_CURRENT_BINARY_DIR}/Vbaseline ${VERILATOR_ROOT}/include ${VERILATOR_ROOT}/include/vltstd)
target_compile_features(systemc_baseline_rtl PUBLIC cxx_std_17)
add_executable(systemc_baseline EXCLUDE_FROM_ALL)
memosim_sources(systemc_baseline baseline.cpp)
target_link_libraries(systemc_baseline PRIVATE systemc_baseline_rtl memosim::systemc)
set_target_properties(systemc_platform systemc_baseline PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
