blinktrack_library(cmucam2
  SOURCES actions.cc binary_packets.cc board.cc commands.cc decoder.cc driver.cc
    emulated_packets.cc emulator.cc imager.cc link.cc packet_reader.cc processor.cc protocol.cc
    settings.cc spot.cc text_packets.cc type.cc vision.cc
  PUBLIC core scene transport
  PRIVATE absl::strings)
