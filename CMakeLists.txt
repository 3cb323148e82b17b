cmake_minimum_required(VERSION 3.25)
project(memosim VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "Co-simulation bench for the GemClub-Memo smart card chip")

option(MEMOSIM_WERROR "Treat compiler warnings as errors" OFF)
option(MEMOSIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(MEMOSIM_FUZZ "Link the fuzz harnesses with libFuzzer (needs clang)" OFF)
option(BUILD_TESTING "Build the tests" ON)
set(MEMOSIM_RTL ${PROJECT_SOURCE_DIR}/rtl CACHE STRING
  "The RTL to build in: a folder, or a list of files, with the top module memo_chip")
list(TRANSFORM MEMOSIM_RTL PREPEND ${PROJECT_SOURCE_DIR}/ REGEX "^[^/]")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_FLAGS_RELEASE -O2)
set(CMAKE_CXX_FLAGS_RELEASE -O2)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The tests compile much the same code again and again.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_C_COMPILER_LAUNCHER ${CCACHE})
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

if(MEMOSIM_SANITIZE)
  add_compile_options(-O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
endif()
if(MEMOSIM_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(GNUInstallDirs)
include(bench/cmake/Libraries.cmake)
include(bench/engines/verilator/MemosimRtl.cmake)
find_package(PkgConfig REQUIRED)

foreach(folder model drivers waves bench)
  add_subdirectory(${folder})
endforeach()
include(bench/install/Install.cmake)

if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
