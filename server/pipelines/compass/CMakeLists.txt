blinktrack_library(heading_pipelines
  SOURCES compass_fit.cc heading.cc tilt_tracker.cc
  PUBLIC pipelines
  PRIVATE head_pipelines)
