blinktrack_library(test_support
  SOURCES c120_packets.cc dk2_rig.cc driver_rig.cc fixtures.cc
  PUBLIC config device_types dk2
  PRIVATE absl::strings)
