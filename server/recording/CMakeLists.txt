blinktrack_library(wire_log
  SOURCES line.cc player.cc recorder.cc
  PUBLIC files room
  PRIVATE absl::strings messages)
