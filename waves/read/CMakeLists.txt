find_package(ZLIB REQUIRED)
pkg_check_modules(LIBZIP REQUIRED libzip)
pkg_check_modules(LIBDEFLATE REQUIRED libdeflate)

memosim_library(waveread
  SOURCES analog.c capture.c electrical.c pins.c sampler.c source.c units.c choice/channels.c
    choice/choice.c choice/contacts.c choice/grid.c choice/precision.c choice/survey.c
    choice/synchronous.c choice/timebase.c formats/archive.c formats/csv.c formats/csv_cells.c formats/csv_header.c
    formats/csv_shape.c formats/dsview.c formats/formats.c formats/fst.c formats/saleae.c
    formats/sigrok.c formats/sigrok_metadata.c formats/sigrok_samples.c formats/tokens.c
    formats/vcd.c formats/vcd_header.c
  LINKS memosim::monitor memosim::wavetext memosim::fstapi ${ZLIB_LIBRARIES} ${LIBZIP_LINK_LIBRARIES}
    ${LIBDEFLATE_LINK_LIBRARIES})
target_compile_definitions(memosim_waveread PRIVATE _GNU_SOURCE)
target_include_directories(memosim_waveread SYSTEM PRIVATE
  ${LIBZIP_INCLUDE_DIRS} ${LIBDEFLATE_INCLUDE_DIRS})
