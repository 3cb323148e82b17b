pkg_check_modules(CJSON REQUIRED libcjson)
find_package(OpenSSL REQUIRED)
memosim_library(support
  SOURCES atomic_file.c buffer.c build_cache.c caveat.c comments.c error.c explanation.c file_hash.c
    file_use.c finding.c hex.c hex_dump.c interrupt.c jobs.c json_lines.c junit.c
    markup.c old_file.c options.c page.c quoted.c progress.c string_list.c text.c tool.c utf8.c verdict.c
  LINKS memosim::wavetext ${CJSON_LIBRARIES} ${OPENSSL_CRYPTO_LIBRARY})
target_compile_definitions(memosim_support PUBLIC _GNU_SOURCE MEMOSIM_VERSION="${PROJECT_VERSION}")
set(style ${CMAKE_CURRENT_SOURCE_DIR}/page.css)
set_source_files_properties(page.c PROPERTIES
  OBJECT_DEPENDS ${style} COMPILE_DEFINITIONS "PAGE_STYLE=\"${style}\"")
