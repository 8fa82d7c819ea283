find_package(GTest REQUIRED)
include(GoogleTest)
blinktrack_precompile(tests GTest::gmock)

# A test program of every .cc file in FOLDERS, and in the folders below them.
function(blinktrack_tests target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FOLDERS;PRIVATE;PROPERTIES")
  list(TRANSFORM arg_FOLDERS APPEND /*.cc)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${arg_FOLDERS})
  blinktrack_program(${target} SOURCES ${sources}
                     PRIVATE ${arg_PRIVATE} test_support GTest::gmock GTest::gtest_main)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST PROPERTIES ${arg_PROPERTIES})
endfunction()

add_subdirectory(support/avr)
add_subdirectory(support/umockdev)
add_subdirectory(device-backends)
add_subdirectory(server)
add_subdirectory(system)
add_subdirectory(clients)
add_subdirectory(fuzz)
add_subdirectory(kernel)
