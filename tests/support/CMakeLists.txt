blinktrack_library(test_support
  SOURCES c120_packets.cc dk2_rig.cc driver_rig.cc fixtures.cc process.cc
  PUBLIC config device_types dk2
  PRIVATE absl::strings util)
target_compile_definitions(test_support PRIVATE BLINKTRACK_BIN="${PROJECT_BINARY_DIR}/bin")
