# Each folder is one target. tools/check_includes.py says which folders it may include from.

# The optimisation of each kind of code. Only what works on every frame gains from the highest, and
# tests take far longer to optimise than to run.
if(BLINKTRACK_SANITIZE)
  set(levels "-O1;-O0;-O0")
elseif(CMAKE_BUILD_TYPE STREQUAL "Release")
  set(levels "-O2;-O1;-O0")
endif()
list(POP_FRONT levels level_of_base level_of_service level_of_tests)

# Parsing the libraries' headers is a quarter of the work, so it is done once for each kind of code.
function(blinktrack_precompile kind)
  set(target precompiled_${kind})
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/${target}.cc CONTENT "")
  add_library(${target} OBJECT EXCLUDE_FROM_ALL ${PROJECT_BINARY_DIR}/${target}.cc)
  target_precompile_headers(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/precompiled/${kind}.h)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(${target} PRIVATE absl::statusor fmt::fmt ${ARGN})
  target_compile_options(${target} PRIVATE ${level_of_${kind}})
  set_target_properties(${target} PROPERTIES UNITY_BUILD OFF)
endfunction()

blinktrack_precompile(base)
blinktrack_precompile(service protobuf::libprotobuf spdlog::spdlog)

# Sets the variable named by `result` to the kind of code in a folder: base, service or tests.
function(blinktrack_kind_of folder result)
  if(folder MATCHES "^(device-backends|pattern|server/pipelines|tests/bench$)")
    set(${result} base PARENT_SCOPE)
  elseif(folder MATCHES "^(server|clients|tests/(bench|support))")
    set(${result} service PARENT_SCOPE)
  else()
    set(${result} tests PARENT_SCOPE)
  endif()
endfunction()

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
    set(has_coverage TRUE)
  endif()
  blinktrack_kind_of(${folder} kind)
  target_compile_options(${target} PRIVATE ${level_of_${kind}})
  # A precompiled header serves only with the options and the definitions that it was made with.
  # A module, which is position-independent code, and code with coverage have others.
  get_target_property(type ${target} TYPE)
  if(NOT type STREQUAL "MODULE_LIBRARY" AND NOT has_coverage)
    target_precompile_headers(${target} REUSE_FROM precompiled_${kind})
    target_compile_definitions(${target} PRIVATE $<TARGET_PROPERTY:precompiled_${kind},COMPILE_DEFINITIONS>)
    target_compile_options(${target} PRIVATE $<TARGET_PROPERTY:precompiled_${kind},COMPILE_OPTIONS>)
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
