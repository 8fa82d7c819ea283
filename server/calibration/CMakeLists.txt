blinktrack_library(calibration
  SOURCES desk.cc dip_guide.cc guide.cc session.cc tilt_guide.cc turn_guide.cc
  PUBLIC messages runner
  PRIVATE heading_pipelines scene spdlog::spdlog)
