blinktrack_library(config
  SOURCES calibration_files.cc cluster_section.cc config.cc device_section.cc section.cc server_section.cc output_section.cc
    wall_section.cc
  PUBLIC core pipelines
  PRIVATE absl::strings files heading_pipelines view_fit PkgConfig::tomlplusplus)
