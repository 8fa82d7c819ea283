# Each folder is one target. tools/check_includes.py says which folders it may include from.

# Gives a target its sources, its libraries and the project's compiler options. Without SOURCES, it
# takes every .cc file of the current folder.
function(blinktrack_configure target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  if(NOT arg_SOURCES)
    file(GLOB arg_SOURCES CONFIGURE_DEPENDS *.cc)
  endif()
  target_sources(${target} PRIVATE ${arg_SOURCES})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  # Table rows leave out the members that keep their defaults.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers)
  target_compile_definitions(${target} PRIVATE BLINKTRACK_VERSION="${PROJECT_VERSION}")
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  # Only code that parses has coverage for the fuzzers. In the pipelines it would slow every test.
  if(BLINKTRACK_FUZZ AND folder MATCHES "^(device-backends/drivers/|server/(api/http|config|io|outputs|recording))"
     AND NOT folder MATCHES "(emulator|state)$")
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
  # Under sanitizers, only what must keep up with a camera is optimised.
  if(BLINKTRACK_SANITIZE AND folder MATCHES "^(device-backends|server/pipelines)")
    target_compile_options(${target} PRIVATE -O1)
  endif()
  # Tests take far longer to optimise than to run.
  if(folder MATCHES "^tests" AND NOT folder MATCHES "bench")
    target_compile_options(${target} PRIVATE -O0)
  endif()
endfunction()

function(blinktrack_library target)
  add_library(${target} STATIC)
  blinktrack_configure(${target} ${ARGN})
endfunction()

function(blinktrack_program target)
  add_executable(${target})
  blinktrack_configure(${target} ${ARGN})
endfunction()

# Adds every folder that matches the pattern and has a CMakeLists.txt, and lists the targets that
# they define in the variable named by `result`. A new folder therefore needs no line of CMake here.
function(blinktrack_add_folders pattern result)
  file(GLOB lists CONFIGURE_DEPENDS ${pattern}/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
    get_directory_property(defined DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    list(APPEND targets ${defined})
  endforeach()
  set(${result} ${targets} PARENT_SCOPE)
endfunction()
