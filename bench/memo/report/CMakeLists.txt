set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report.css)
file(READ report.css hex HEX)
string(REGEX REPLACE "(..)" "\\\\x\\1" style "${hex}")
file(CONFIGURE OUTPUT report_style.c @ONLY CONTENT "const char report_style[] = \"@style@\";\n")

memosim_sources(memosim_memobench failure_files.c plot.c report.c report_page.c tally.c)
target_sources(memosim_memobench PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/report_style.c)
