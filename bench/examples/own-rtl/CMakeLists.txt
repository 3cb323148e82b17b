# Builds your RTL into modules for an installed memosim:
#   cmake -S this-folder -B chip -DRTL=/path/to/your/rtl && cmake --build chip
#   memosim conform --rtl chip/chip.so
cmake_minimum_required(VERSION 3.25)
project(own_rtl C CXX)
find_package(memosim REQUIRED COMPONENTS rtl)
set(RTL ${MEMOSIM_RTL_DIR} CACHE PATH "A folder of RTL with the top module memo_chip")

memosim_rtl_module(chip SOURCES ${RTL})
# Slower, but its internals show in --vcd and --fst. Build it with --target chip_probed.
memosim_rtl_module(chip_probed SOURCES ${RTL} PROBES EXCLUDE_FROM_ALL)
