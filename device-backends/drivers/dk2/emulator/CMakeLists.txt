blinktrack_library(dk2_emulator PUBLIC dk2 simulation)
