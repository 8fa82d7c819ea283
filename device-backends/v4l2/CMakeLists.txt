blinktrack_library(v4l2 SOURCES decoder.cc type.cc PUBLIC core)
