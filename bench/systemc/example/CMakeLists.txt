# Builds the example against an installed memosim:
#   cmake -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build && build/platform
cmake_minimum_required(VERSION 3.25)
project(platform LANGUAGES C CXX)
find_package(memosim REQUIRED)

add_executable(platform platform.cpp)
target_link_libraries(platform PRIVATE memosim::systemc)
