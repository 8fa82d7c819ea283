blinktrack_library(vfx1 PUBLIC transport PRIVATE absl::strings)
