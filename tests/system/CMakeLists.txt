# The preload gives the tests, and the programs that they start, a machine with emulated devices.
blinktrack_tests(system_tests
  FOLDERS ${CMAKE_CURRENT_SOURCE_DIR}
  PRIVATE avr_simulation c120_emulator client cmucam2_emulator v4l2_emulator vfx1_emulator PNG::PNG
    mock_machine util
  PROPERTIES ENVIRONMENT LD_PRELOAD=libumockdev-preload.so.0
             ENVIRONMENT_MODIFICATION ASAN_OPTIONS=set:verify_asan_link_order=0)
add_dependencies(system_tests blinktrackd blinktrack)
