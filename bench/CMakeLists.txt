memosim_library(bench SOURCES kernel/kernel.c LINKS memosim::iso7816)
target_compile_definitions(memosim_bench PRIVATE _GNU_SOURCE)
memosim_add_subfolders()
