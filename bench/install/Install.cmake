# What `cmake --install` and CPack deliver.
include(CMakePackageConfigHelpers)
set(here ${CMAKE_CURRENT_LIST_DIR})
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/memosim)
set(data_dir ${CMAKE_INSTALL_DATADIR}/memosim)

find_package(OpenSSL 3 REQUIRED COMPONENTS Crypto)
include(${here}/PublicLibraries.cmake)
install(EXPORT memosim NAMESPACE memosim:: FILE memosimTargets.cmake DESTINATION ${package_dir})
configure_package_config_file(${here}/memosimConfig.cmake.in memosimConfig.cmake
  INSTALL_DESTINATION ${package_dir} PATH_VARS data_dir)
write_basic_package_version_file(memosimConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/memosimConfig.cmake
  ${PROJECT_BINARY_DIR}/memosimConfigVersion.cmake
  bench/engines/verilator/MemosimRtl.cmake bench/engines/verilator/rtl_core.cpp
  bench/engines/verilator/rtl_core.h bench/engines/verilator/rtl_exit.cpp
  DESTINATION ${package_dir})

install(DIRECTORY rtl bench/examples DESTINATION ${data_dir} USE_SOURCE_PERMISSIONS
  PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md ${here}/NOTICES.txt DESTINATION ${CMAKE_INSTALL_DOCDIR})

list(JOIN MEMOSIM_LINKER_ARGUMENTS_bench " " libraries)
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
  "libbdd-dev, libcjson-dev, libdeflate-dev, libssl-dev, libstdc++-dev, libsystemc-dev, libzip-dev, zlib1g-dev")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, make, pkgconf, verilator, yosys")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "ghdl-mcode, gtkwave, libgempc410, libpcsclite1, pcsc-tools, pcscd")
string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS  # for memosim signoff
  ", fpga-icestorm, fpga-icestorm-chipdb, iverilog, nextpnr-ice40, opensta, python3, qflow-tech-osu035")
include(CPack)
