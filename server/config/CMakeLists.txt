blinktrack_library(config PUBLIC pipelines PRIVATE absl::strings io PkgConfig::tomlplusplus)
