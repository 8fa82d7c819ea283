blinktrack_program(probe SOURCES probes/probe.cc PRIVATE client)
set_target_properties(probe PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
# Only to be linted here. test_packages.py builds them.
add_subdirectory(${PROJECT_SOURCE_DIR}/clients/cpp/examples examples EXCLUDE_FROM_ALL)
