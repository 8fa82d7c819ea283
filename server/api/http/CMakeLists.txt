blinktrack_library(api_http
  PUBLIC api_handlers
  PRIVATE absl::strings Boost::boost OpenSSL::SSL PkgConfig::prometheus)
