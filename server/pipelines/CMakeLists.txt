blinktrack_library(pipelines
  SOURCES camera.cc code_belief.cc device_clock.cc frame_clock.cc light_tracker.cc pen_roster.cc
          run_joiner.cc schedule.cc wall.cc
  PUBLIC core)
