blinktrack_library(c120
  SOURCES decoder.cc driver.cc emulator.cc framer.cc imager.cc link.cc protocol.cc settings.cc
          type.cc
  PUBLIC core scene transport)
