# One program, whose target is named by BLINKTRACK_FUZZ. `./dev fuzz` runs each in turn.
blinktrack_program(fuzzer
  PRIVATE api_http emulator_setup example genicam outputs recording state test_support)
set_target_properties(fuzzer PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
if(BLINKTRACK_FUZZ)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
  set_target_properties(fuzzer PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
