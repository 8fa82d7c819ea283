blinktrack_library(video
  SOURCES driver.cc emulator/emulated_stream.cc type.cc
  PUBLIC core simulation transport)
