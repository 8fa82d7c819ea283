blinktrack_library(c120_emulator PUBLIC c120 simulation)
