blinktrack_library(cmucam2_emulator PUBLIC cmucam2 simulation PRIVATE absl::strings)
