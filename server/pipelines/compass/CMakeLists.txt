blinktrack_library(compass PUBLIC pose)
