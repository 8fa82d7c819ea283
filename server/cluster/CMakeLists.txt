blinktrack_library(cluster
  PUBLIC api_handlers
  PRIVATE absl::strings PkgConfig::nats spdlog::spdlog)
