blinktrack_library(laser-sync
  SOURCES decoder.cc driver.cc emulator.cc settings.cc type.cc
    logic/base.cc logic/flywheel.cc logic/messages.cc logic/pen.cc
  PUBLIC core scene transport)

add_subdirectory(firmware)
