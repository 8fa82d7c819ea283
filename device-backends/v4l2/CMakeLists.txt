blinktrack_library(v4l2
  SOURCES controls.cc decoder.cc driver.cc emulator.cc greyscale.cc type.cc
  PUBLIC core scene transport
  PRIVATE absl::strings PkgConfig::turbojpeg)
