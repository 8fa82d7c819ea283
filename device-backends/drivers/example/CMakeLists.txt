blinktrack_library(example PUBLIC transport PRIVATE absl::strings)
