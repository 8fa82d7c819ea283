blinktrack_library(files SOURCES line_reader.cc PUBLIC core)
