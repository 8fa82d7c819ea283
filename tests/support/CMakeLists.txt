blinktrack_library(test_support
  SOURCES c120_packets.cc fixtures.cc
  PUBLIC config device_types
  PRIVATE absl::strings)
