blinktrack_library(metrics SOURCES metrics.cc PUBLIC api PRIVATE PkgConfig::prometheus)
