blinktrack_library(timing PUBLIC pipeline_core)
