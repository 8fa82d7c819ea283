blinktrack_library(cluster
  PUBLIC api_handlers
  PRIVATE absl::strings OpenSSL::SSL PkgConfig::nats spdlog::spdlog)
