# What `cmake --install` and CPack deliver, beside the libraries and headers of each folder.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/memosim)
set(data_dir ${CMAKE_INSTALL_DATADIR}/memosim)

install(EXPORT memosim NAMESPACE memosim:: FILE memosimTargets.cmake DESTINATION ${package_dir})
configure_package_config_file(${here}/memosimConfig.cmake.in memosimConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS data_dir)
write_basic_package_version_file(memosimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/memosimConfig.cmake
  ${PROJECT_BINARY_DIR}/memosimConfigVersion.cmake
  bench/dut/MemosimRtl.cmake bench/dut/rtl_core.cpp bench/dut/rtl_core.h bench/dut/rtl_exit.cpp
  DESTINATION ${package_dir})

install(DIRECTORY rtl bench/examples DESTINATION ${data_dir} USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

# The linker arguments of a target and of all that it links.
function(memosim_link_arguments target out)
  set(arguments)
  set(type "")
  if(TARGET ${target})
    get_target_property(type ${target} TYPE)
    get_target_property(imported ${target} IMPORTED)
    get_target_property(name ${target} NAME)
    get_target_property(links ${target} INTERFACE_LINK_LIBRARIES)
  endif()
  if(NOT type)
    string(REGEX REPLACE "^([^-/].*)" "-l\\1" arguments ${target})
  elseif(type STREQUAL "STATIC_LIBRARY" AND NOT imported)
    set(arguments -l${name})
  elseif(NOT type STREQUAL "INTERFACE_LIBRARY" AND imported)
    get_target_property(arguments ${target} LOCATION)
  endif()
  if(type AND links)
    string(REGEX REPLACE "\\$<LINK_ONLY:([^>]*)>" "\\1" links "${links}")
    list(FILTER links EXCLUDE REGEX "^(::@|\\$<)")
    foreach(link ${links})
      memosim_link_arguments(${link} more)
      list(APPEND arguments ${more})
    endforeach()
  endif()
  # The last mention of a static library is the one that counts.
  list(REVERSE arguments)
  list(REMOVE_DUPLICATES arguments)
  list(REVERSE arguments)
  set(${out} ${arguments} PARENT_SCOPE)
endfunction()

find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
memosim_link_arguments(memosim_bench libraries)
list(JOIN libraries " " libraries)
set(pkgconfig_dir ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
file(RELATIVE_PATH up_to_prefix /prefix/${pkgconfig_dir} /prefix)
configure_file(${here}/memosim.pc.in memosim.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/memosim.pc DESTINATION ${pkgconfig_dir})

add_custom_command(OUTPUT memosim.1 DEPENDS memosim ${here}/man-page.sh
  COMMAND bash ${here}/man-page.sh $<TARGET_FILE:memosim> > memosim.1)
add_custom_target(man_page ALL DEPENDS memosim.1)
install(FILES ${PROJECT_BINARY_DIR}/memosim.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "memosim maintainers")
set(CPACK_PACKAGE_DESCRIPTION "A cycle-level C model and Verilated RTL run in lockstep, driven by a
model of the GemCore reader. It checks timing, power cuts and waveforms.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The program's own come from dpkg-shlibdeps; these are what linking the static libraries needs.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
  "libcjson-dev, libdeflate-dev, libssl-dev, libstdc++-dev, libsystemc-dev, libzip-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, make, pkgconf, verilator")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gtkwave, libgempc410, pcsc-tools, pcscd")
include(CPack)
