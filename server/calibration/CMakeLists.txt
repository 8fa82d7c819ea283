blinktrack_library(calibration
  SOURCES desk.cc dip_guide.cc dot_hold.cc guide.cc session.cc tilt_guide.cc turn_guide.cc
    wall_guide.cc wall_report.cc
  PUBLIC messages runner
  PRIVATE heading_pipelines spdlog::spdlog view_fit)
