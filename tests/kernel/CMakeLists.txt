# Runs in the guest of `./dev test kernel`, and plays its USB devices.
blinktrack_program(gadget PRIVATE c120_emulator cmucam2_emulator dk2_emulator io)
set_target_properties(gadget PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
