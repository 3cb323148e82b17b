# How a folder becomes a library.

# Our own sources get the strict warnings; generated and third-party ones in the same target do not.
set(MEMOSIM_WARNINGS -Wall -Wextra -Wconversion -Wshadow $<$<BOOL:${MEMOSIM_WERROR}>:-Werror>)
if(MEMOSIM_SANITIZE)
  # GCC's instrumented shifts lose their value ranges, and then draw false conversion warnings.
  list(REMOVE_ITEM MEMOSIM_WARNINGS -Wconversion)
endif()
function(memosim_sources target)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/ REGEX "^[^/]")
  target_sources(${target} PRIVATE ${ARGN})
  set_property(SOURCE ${ARGN} TARGET_DIRECTORY ${target} PROPERTY COMPILE_OPTIONS ${MEMOSIM_WARNINGS})
endfunction()

# Shows the current folder, and nothing beside it, as "memosim/<folder>/" to the target's users.
# An #include of a folder that a library does not link therefore fails to compile.
function(memosim_expose_headers target scope)
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/memosim/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/memosim/${folder} SYMBOLIC)
  target_include_directories(${target} ${scope} $<BUILD_INTERFACE:${root}>)
endfunction()

# memosim_library(NAME SOURCES file... [LINKS library...] [PUBLIC_HEADERS file...])
# Makes memosim::NAME. PUBLIC_HEADERS are installed, and stay compatible in later releases.
function(memosim_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LINKS;PUBLIC_HEADERS")
  set(target memosim_${name})
  add_library(${target} STATIC)
  add_library(memosim::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  memosim_sources(${target} ${arg_SOURCES})
  memosim_expose_headers(${target} PUBLIC)
  target_link_libraries(${target} PUBLIC ${arg_LINKS})
  install(TARGETS ${target} EXPORT memosim INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  memosim_public_headers(${arg_PUBLIC_HEADERS})
endfunction()

function(memosim_public_headers)
  foreach(header ${ARGN})
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/${header})
    cmake_path(GET path PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/memosim/${folder})
  endforeach()
endfunction()

# Adds each subfolder that has a CMakeLists.txt.
function(memosim_add_subfolders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list ${lists})
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()
