# GTKWave's FST library, compiled from the copy that Verilator ships. The newest versions ship none,
# and then that of the system's Verilator serves, or else standby/.
# Link memosim::fstapi and include <gtkwave/fstapi.h>.
find_package(verilator REQUIRED HINTS $ENV{VERILATOR_ROOT})
find_package(ZLIB REQUIRED)
find_path(MEMOSIM_FSTAPI_FOLDER gtkwave/fstapi.c NO_DEFAULT_PATH
  PATHS ${VERILATOR_ROOT}/include /usr/local/share/verilator/include /usr/share/verilator/include
  DOC "The folder that holds gtkwave/fstapi.c, or OFF to do without")

if(MEMOSIM_FSTAPI_FOLDER)
  # Through a link, so that another Verilator's headers stay out of sight.
  set(headers ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${headers})
  file(CREATE_LINK ${MEMOSIM_FSTAPI_FOLDER}/gtkwave ${headers}/gtkwave SYMBOLIC)
  set(sources fstapi.c fastlz.c lz4.c)
  list(TRANSFORM sources PREPEND ${MEMOSIM_FSTAPI_FOLDER}/gtkwave/)
  set(libraries ${ZLIB_LIBRARIES})
else()
  find_program(FST2VCD fst2vcd REQUIRED)  # Debian's package gtkwave
  pkg_check_modules(LIBLZ4 REQUIRED liblz4)
  set(headers ${CMAKE_CURRENT_SOURCE_DIR}/standby ${LIBLZ4_INCLUDE_DIRS})
  set(sources ${CMAKE_CURRENT_BINARY_DIR}/empty.c)
  file(CONFIGURE OUTPUT ${sources} CONTENT "")
  set(libraries ${LIBLZ4_LINK_LIBRARIES})
endif()

add_library(memosim_fstapi STATIC ${sources})
add_library(memosim::fstapi ALIAS memosim_fstapi)
target_compile_definitions(memosim_fstapi PRIVATE _GNU_SOURCE FST_CONFIG_INCLUDE="fst_config.h")
# Its compressors read unaligned words on purpose.
target_compile_options(memosim_fstapi PRIVATE -w -fno-sanitize=undefined)
target_include_directories(memosim_fstapi SYSTEM PUBLIC
  "$<BUILD_INTERFACE:${headers};${ZLIB_INCLUDE_DIRS}>")
# By file name, so that the installed package needs no find_package(ZLIB).
target_link_libraries(memosim_fstapi PUBLIC ${libraries})
