blinktrack_library(files SOURCES line_reader.cc pgm.cc PUBLIC core)
