# One folder is one target, and its links are the layers it may use.

function(blinktrack_configure target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  target_sources(${target} PRIVATE ${arg_SOURCES})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  # Table rows leave out the members that keep their defaults.
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers)
  target_compile_definitions(${target} PRIVATE BLINKTRACK_VERSION="${PROJECT_VERSION}")
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  # Only what parses guides the fuzzers. In the pipelines it would slow every test.
  if(BLINKTRACK_FUZZ AND folder MATCHES "^(device-backends/|server/(config|files|outputs|wire-log))"
     AND NOT folder MATCHES "(core|scene|simulation|transport|ffmpeg)$")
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
