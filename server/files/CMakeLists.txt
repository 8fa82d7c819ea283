blinktrack_library(files
  SOURCES atomic_file.cc line_reader.cc pgm.cc table.cc
  PUBLIC core
  PRIVATE absl::strings)
