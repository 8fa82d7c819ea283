blinktrack_library(cmucam2 PUBLIC transport PRIVATE absl::strings)
