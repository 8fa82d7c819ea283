blinktrack_library(core
  SOURCES cadence.cc camera_settings.cc clock.cc settings.cc text.cc tilt_settings.cc value.cc
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE absl::strings Threads::Threads)
