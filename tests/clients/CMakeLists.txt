blinktrack_program(probe SOURCES probes/probe.cc PRIVATE client)
blinktrack_program(filming_webcam SOURCES probes/filming_webcam.cc
  PRIVATE mock_machine v4l2_emulator)
set_target_properties(probe filming_webcam
  PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
# Only to be linted here. test_packages.py builds them.
add_subdirectory(${PROJECT_SOURCE_DIR}/clients/cpp/examples examples EXCLUDE_FROM_ALL)
blinktrack_tests(input_tests FOLDERS input PRIVATE input)
