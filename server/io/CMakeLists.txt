blinktrack_library(files
  SOURCES atomic_file.cc frame_file.cc line_reader.cc pgm.cc table.cc y4m.cc
  PUBLIC core
  PRIVATE absl::strings)
