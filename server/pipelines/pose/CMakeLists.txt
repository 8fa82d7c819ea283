blinktrack_library(pose PUBLIC pipeline_core)
