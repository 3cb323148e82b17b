include(cmake/Registry.cmake)

memosim_library(bench SOURCES kernel/kernel.c kernel/wire_faults.c memosim.c
  LINKS memosim::memo memosim::gemcore memosim::monitor
  PUBLIC_HEADERS memosim.h)
target_compile_definitions(memosim_bench PRIVATE _GNU_SOURCE MEMOSIM_VERSION="${PROJECT_VERSION}")
memosim_add_subfolders()

memosim_write_registry(memosim_bench COMMAND command)
memosim_write_registry(memosim_bench CARD card_kind)
memosim_write_registry(memosim_bench VERB script_verb_set)
memosim_write_registry(memosim_bench KERNEL kernel_kind)
