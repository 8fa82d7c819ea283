# The command line links the picture too, to draw it with no server.
blinktrack_library(calibration_pattern SOURCES calibration_pattern.cc
  PUBLIC absl::statusor fmt::fmt PRIVATE PkgConfig::apriltag)
blinktrack_library(pattern_finder SOURCES dot_lattice.cc pattern_finder.cc
  PUBLIC calibration_pattern pipeline_core PRIVATE PkgConfig::apriltag)
