# Verilates a design with the ports of memo_chip. Used by memosim's own build and, once installed,
# by projects that bring their own RTL.
find_package(verilator 5 REQUIRED HINTS $ENV{VERILATOR_ROOT})
find_package(Threads REQUIRED)
set(MEMOSIM_VERILATOR_INCLUDE ${VERILATOR_ROOT}/include CACHE INTERNAL "")
# Lint is a step of its own: a warning must not keep a designer from simulating.
set(MEMOSIM_VERILATOR_OPTIONS -O3 -fno-split --no-timing --x-assign unique --x-initial unique
  --assert -Wno-fatal CACHE INTERNAL "")
# These make Verilator write Types__Trace__0__Slow.cpp, which names the design's enums and fields.
set(MEMOSIM_VERILATOR_TYPES_OPTIONS --cc --prefix Types --trace-fst --trace-structs
  --trace-underscore --flatten --output-split 0 --output-split-ctrace 0 CACHE INTERNAL "")

# The sources in a folder, packages first; or the given files, in the given order.
function(memosim_rtl_sources out)
  set(sources)
  foreach(path ${ARGN})
    cmake_path(ABSOLUTE_PATH path)
    if(IS_DIRECTORY ${path})
      file(GLOB packages CONFIGURE_DEPENDS ${path}/*_pkg.sv)
      file(GLOB modules CONFIGURE_DEPENDS ${path}/*.sv ${path}/*.v)
      list(APPEND sources ${packages} ${modules})
    else()
      list(APPEND sources ${path})
    endif()
  endforeach()
  if(NOT sources)
    message(FATAL_ERROR "No .sv or .v file in: ${ARGN}")
  endif()
  list(REMOVE_DUPLICATES sources)
  set(${out} ${sources} PARENT_SCOPE)
endfunction()

# Verilator's run-time library, compiled once for all builds.
function(memosim_verilated_runtime)
  if(TARGET memosim_verilated)
    return()
  endif()
  set(sources verilated_cov verilated_dpi verilated_save verilated_threads)
  list(TRANSFORM sources REPLACE ".+" "${MEMOSIM_VERILATOR_INCLUDE}/\\0.cpp")
  add_library(memosim_verilated STATIC ${sources} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/rtl_exit.cpp)
  target_compile_options(memosim_verilated PRIVATE -O1 -fno-sanitize=all)
  target_include_directories(memosim_verilated SYSTEM PUBLIC
    $<BUILD_INTERFACE:${MEMOSIM_VERILATOR_INCLUDE}>
    $<BUILD_INTERFACE:${MEMOSIM_VERILATOR_INCLUDE}/vltstd>)
  target_link_libraries(memosim_verilated PUBLIC Threads::Threads)
  set_target_properties(memosim_verilated PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
endfunction()

# Adds the Verilated design and an rtl_core_ops called `symbol` to a target.
function(memosim_add_rtl_core target symbol)
  cmake_parse_arguments(PARSE_ARGV 2 arg "PROBES;COVERAGE" "TOP;PROBES_FILE" "SOURCES;VERILATOR_ARGS")
  if(NOT arg_TOP)
    set(arg_TOP memo_chip)
  endif()
  memosim_rtl_sources(sources ${arg_SOURCES})
  set(folders ${sources})
  list(TRANSFORM folders REPLACE "/[^/]*$" "")
  list(REMOVE_DUPLICATES folders)
  string(MAKE_C_IDENTIFIER V${target} class)
  set(generated ${CMAKE_CURRENT_BINARY_DIR}/${class})
  if(arg_PROBES_FILE)
    list(APPEND arg_VERILATOR_ARGS ${arg_PROBES_FILE})
  elseif(arg_PROBES)
    list(APPEND arg_VERILATOR_ARGS --public-flat-rw)
  endif()
  if(arg_COVERAGE)
    list(APPEND arg_VERILATOR_ARGS --coverage-line --coverage-toggle)
  else()  # Verilator cannot do both
    list(APPEND arg_VERILATOR_ARGS --savable)
  endif()
  verilate(${target} SOURCES ${sources} TOP_MODULE ${arg_TOP} PREFIX ${class}
    DIRECTORY ${generated} INCLUDE_DIRS ${folders}
    VERILATOR_ARGS ${MEMOSIM_VERILATOR_OPTIONS} ${arg_VERILATOR_ARGS})

  # Verilator's many small files compile far quicker, and inline better, as one.
  get_target_property(listed ${target} SOURCES)
  list(FILTER listed INCLUDE REGEX "/${class}/[^/]*[.]cpp$")
  set_source_files_properties(${listed} PROPERTIES HEADER_FILE_ONLY ON)
  if(arg_PROBES)
    set(types ${generated}/types/Types__Trace__0__Slow.cpp)
    list(TRANSFORM folders PREPEND "-y;")
    add_custom_command(OUTPUT ${types} DEPENDS ${listed} ${sources} VERBATIM
      WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} COMMENT "Finding the types of ${arg_TOP}"
      COMMAND ${CMAKE_COMMAND} -E env VERILATOR_ROOT=${VERILATOR_ROOT} ${VERILATOR_BIN}
        ${MEMOSIM_VERILATOR_OPTIONS} ${arg_VERILATOR_ARGS} ${MEMOSIM_VERILATOR_TYPES_OPTIONS}
        --no-skip-identical -Wno-lint -Wno-style --Mdir ${generated}/types --top-module ${arg_TOP}
        ${folders} ${sources})
    # Each build has its own copy of the core, since only that depends on its types.
    set(core ${generated}/core.cpp)
    file(CONFIGURE OUTPUT ${core} CONTENT
      "#define RTL_CORE_TYPES \"${types}\"
#define RTL_CORE_ENUMS \"${generated}/types/Types__TraceDecls__0__Slow.cpp\"
#include \"${CMAKE_CURRENT_FUNCTION_LIST_DIR}/rtl_core.cpp\"\n")
    set_source_files_properties(${core} PROPERTIES OBJECT_DEPENDS ${types})
  else()
    set(core ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/rtl_core.cpp)
  endif()
  list(TRANSFORM listed REPLACE ".+" "#include \"\\0\"\n" OUTPUT_VARIABLE includes)
  string(JOIN "" includes ${includes})
  file(CONFIGURE OUTPUT ${generated}/all.cpp CONTENT "${includes}" @ONLY)
  # Vectorised, the scheduler's one-byte flags stall on store forwarding. Sanitizers would
  # only slow generated code down.
  set_source_files_properties(${generated}/all.cpp PROPERTIES OBJECT_DEPENDS "${listed}"
    COMPILE_OPTIONS "-fno-tree-vectorize;-fno-sanitize=all")
  get_target_property(kept ${target} SOURCES)
  list(FILTER kept EXCLUDE REGEX "/include/verilated[a-z_]*[.]cpp$")
  set_target_properties(${target} PROPERTIES
    SOURCES "${kept};${generated}/all.cpp;${core}"
    INTERFACE_INCLUDE_DIRECTORIES "" CXX_STANDARD 17 CXX_VISIBILITY_PRESET hidden)
  target_compile_options(${target} PRIVATE -O2)
  target_include_directories(${target} SYSTEM PRIVATE ${generated})
  target_compile_definitions(${target} PRIVATE RTL_CORE_CLASS=${class}
    RTL_CORE_ROOT=${class}___024root RTL_CORE_ROOT_EVAL=${class}___024root___eval
    RTL_CORE_HEADER="${class}.h" RTL_CORE_SYMBOL=${symbol} RTL_CORE_PROBES=$<BOOL:${arg_PROBES}>)
  memosim_verilated_runtime()
  target_link_libraries(${target} PRIVATE memosim_verilated)
endfunction()

# memosim_rtl_module(NAME SOURCES folder-or-file... [TOP module] [PROBES] [COVERAGE]
#                    [EXCLUDE_FROM_ALL] [VERILATOR_ARGS argument...])
# Makes NAME.so in the current build folder, for `memosim ... --rtl NAME.so`.
# PROBES shows the internals in waveforms, and COVERAGE counts lines and toggles; both cost speed.
# A COVERAGE build cannot take snapshots.
function(memosim_rtl_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "EXCLUDE_FROM_ALL" "" "")
  add_library(${name} MODULE)
  set_target_properties(${name} PROPERTIES PREFIX "" EXCLUDE_FROM_ALL ${arg_EXCLUDE_FROM_ALL})
  # The module keeps its own copy of the run-time library, whatever Verilator built memosim.
  target_link_options(${name} PRIVATE LINKER:--exclude-libs,ALL)
  memosim_add_rtl_core(${name} memosim_rtl_core_v2 ${arg_UNPARSED_ARGUMENTS})
endfunction()
