blinktrack_library(v4l2
  SOURCES controls.cc driver.cc emulator.cc frame_unpacker.cc tuning.cc type.cc
  PUBLIC core scene simulation transport
  PRIVATE absl::strings ${YUV_LIBRARY})
