blinktrack_library(vfx1
  SOURCES decoder.cc driver.cc emulator.cc framer.cc link.cc protocol.cc sensors.cc settings.cc
    type.cc
  PUBLIC core scene transport
  PRIVATE absl::strings)
