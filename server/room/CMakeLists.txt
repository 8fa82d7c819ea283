blinktrack_library(room PUBLIC config)
