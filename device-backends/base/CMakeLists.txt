blinktrack_library(base
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE absl::strings Threads::Threads)
