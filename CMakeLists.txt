cmake_minimum_required(VERSION 3.25)
project(blinktrack VERSION 0.1.0 LANGUAGES C CXX)

option(BLINKTRACK_TESTS "Build the tests" OFF)
option(BLINKTRACK_BENCH "Build the benchmarks" OFF)

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(proto)
add_subdirectory(device-backends)
add_subdirectory(server)
add_subdirectory(clients)

if(BLINKTRACK_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(BLINKTRACK_BENCH)
  add_subdirectory(tests/bench)
endif()
