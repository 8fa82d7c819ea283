blinktrack_library(runner
  SOURCES deadline_timer.cc device_runner.cc live_room.cc staging.cc
  PUBLIC hub room scene state
  PRIVATE spdlog::spdlog)
