# Compiler and linker settings for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Library headers cost more to compile and lint than our own code, so each folder is one unit.
set(CMAKE_UNITY_BUILD ON CACHE BOOL "Compile each folder as one unit")
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

find_program(CCACHE ccache)
if(CCACHE)
  # Without this, ccache would cache no unit that uses a precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_SLOPPINESS=pch_defines,time_macros ${CCACHE})
  add_compile_options("$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endif()
# Some libraries ask for this, and it must be the same wherever a precompiled header is used.
add_compile_options(-pthread)
# GCC spends up to a tenth of its time collecting garbage, which a machine with memory can skip.
cmake_host_system_information(RESULT host QUERY TOTAL_PHYSICAL_MEMORY NUMBER_OF_LOGICAL_CORES)
list(JOIN host / megabytes_for_each_core)
math(EXPR megabytes_for_each_core ${megabytes_for_each_core})
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND megabytes_for_each_core GREATER 3500)
  add_compile_options(--param=ggc-min-heapsize=1500000)
endif()
find_program(MOLD mold)
if(MOLD AND NOT CMAKE_CROSSCOMPILING)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(LINKER:--as-needed)

set(BLINKTRACK_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=")
if(BLINKTRACK_SANITIZE)
  add_compile_options(-fsanitize=${BLINKTRACK_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${BLINKTRACK_SANITIZE})
endif()
