blinktrack_library(core
  SOURCES camera_settings.cc clock.cc settings.cc text.cc value.cc
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE absl::strings Threads::Threads)
