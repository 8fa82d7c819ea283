blinktrack_library(v4l2_emulator PUBLIC v4l2 simulation)
