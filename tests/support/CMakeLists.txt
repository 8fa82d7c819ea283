blinktrack_library(test_support
  PUBLIC config device_types dk2_emulator
  PRIVATE absl::strings util wall)
target_compile_definitions(test_support PRIVATE BLINKTRACK_BIN="${PROJECT_BINARY_DIR}/bin")
