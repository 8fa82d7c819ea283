blinktrack_library(config
  SOURCES config.cc device_section.cc section.cc wall_section.cc
  PUBLIC core pipelines
  PRIVATE files PkgConfig::tomlplusplus)
