blinktrack_library(vfx1_emulator PUBLIC vfx1 simulation PRIVATE absl::strings)
