blinktrack_library(pattern_finder
  PUBLIC calibration_pattern pipeline_core PRIVATE PkgConfig::apriltag)
