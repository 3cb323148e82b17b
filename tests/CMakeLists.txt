add_library(test_support STATIC support/check.c)
memosim_expose_headers(test_support PUBLIC)
add_custom_target(fuzzers)

# The tests share the builds of --rtl, and leave the user's cache alone.
set(test_cache XDG_CACHE_HOME=set:${PROJECT_BINARY_DIR}/test-cache)

# A test is named after its place: tests/model/memo/verify_test.c is model.memo.verify.
function(memosim_test_name file out)
  file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR}/tests ${CMAKE_CURRENT_SOURCE_DIR}/${file})
  string(REGEX REPLACE "(_test)?\\.[a-z]+$" "" name ${name})
  string(REPLACE / . name ${name})
  set(${out} ${name} PARENT_SCOPE)
endfunction()

# memosim_test(FILE [SOURCES file...] [LINKS library...] [ARGS argument...]): a C or C++ test.
function(memosim_test file)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS;ARGS")
  memosim_test_name(${file} name)
  add_executable(${name})
  memosim_sources(${name} ${file} ${arg_SOURCES})
  target_compile_definitions(${name} PRIVATE _GNU_SOURCE)
  target_link_libraries(${name} PRIVATE test_support ${arg_LINKS})
  add_test(NAME ${name} COMMAND ${name} ${arg_ARGS})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT_MODIFICATION ${test_cache})
endfunction()

# memosim_shell_test(FILE [argument...]): a bash test of the program; see support/check.sh.
function(memosim_shell_test file)
  memosim_test_name(${file} name)
  add_test(NAME ${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT_MODIFICATION ${test_cache}
    ENVIRONMENT
    "MEMOSIM=${PROJECT_BINARY_DIR}/memosim;SOURCE_DIR=${PROJECT_SOURCE_DIR};BUILD_DIR=${PROJECT_BINARY_DIR}")
endfunction()

# memosim_long_test(FILE [argument...]): a shell test of whole campaigns, for `./run campaigns`.
function(memosim_long_test file)
  memosim_shell_test(${ARGV})
  memosim_test_name(${file} name)
  set_tests_properties(${name} PROPERTIES LABELS long TIMEOUT 1800)
endfunction()

# memosim_python_test(FILE [argument...]): a unittest program.
function(memosim_python_test file)
  memosim_test_name(${file} name)
  add_test(NAME ${name} COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/${file} ${ARGN})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT_MODIFICATION ${test_cache})
endfunction()

# memosim_fuzzer(NAME [LINKS library...]): NAME_fuzz.c, with seed inputs in NAME_seeds/.
# The fuzz preset links it with libFuzzer; every other build replays the seeds as a test.
function(memosim_fuzzer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "LINKS")
  if(MEMOSIM_FUZZ)
    add_executable(fuzz_${name} ${name}_fuzz.c)
    target_compile_definitions(fuzz_${name} PRIVATE _GNU_SOURCE)
    target_link_libraries(fuzz_${name} PRIVATE test_support ${arg_LINKS} -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    add_dependencies(fuzzers fuzz_${name})
  else()
    memosim_test(${name}_fuzz.c SOURCES ${PROJECT_SOURCE_DIR}/tests/support/replay_seeds.c
      LINKS ${arg_LINKS} ARGS ${CMAKE_CURRENT_SOURCE_DIR}/${name}_seeds)
  endif()
endfunction()

memosim_add_subfolders()
