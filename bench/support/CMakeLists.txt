pkg_check_modules(CJSON REQUIRED libcjson)
target_link_libraries(memosim_bench PUBLIC ${CJSON_LIBRARIES})
memosim_sources(memosim_bench atomic_file.c error.c hex.c interrupt.c json_lines.c junit.c markup.c
  options.c text.c)
