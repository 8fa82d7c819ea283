blinktrack_library(video PUBLIC transport)
