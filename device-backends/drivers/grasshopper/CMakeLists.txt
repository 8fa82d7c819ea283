blinktrack_library(grasshopper
  SOURCES burst.cc bus_ledger.cc camera.cc decoder.cc driver.cc emulator.cc fetcher.cc
    frame_buffer.cc live_feed.cc protocol.cc settings.cc type.cc
  PUBLIC core scene transport)
