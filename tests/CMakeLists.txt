find_package(GTest REQUIRED)
include(GoogleTest)

function(blinktrack_tests target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PRIVATE;PROPERTIES")
  blinktrack_program(${target} SOURCES ${arg_SOURCES}
                     PRIVATE ${arg_PRIVATE} test_support GTest::gmock GTest::gtest_main)
  set_target_properties(${target} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  gtest_discover_tests(${target} DISCOVERY_MODE PRE_TEST PROPERTIES ${arg_PROPERTIES})
endfunction()

add_subdirectory(support/avr)
add_subdirectory(device-backends)
add_subdirectory(server)
add_subdirectory(system)
add_subdirectory(clients)
add_subdirectory(fuzz)
