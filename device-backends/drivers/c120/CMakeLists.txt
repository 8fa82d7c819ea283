blinktrack_library(c120 PUBLIC transport)
