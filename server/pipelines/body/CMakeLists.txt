blinktrack_library(body PUBLIC pose)
