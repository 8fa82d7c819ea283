blinktrack_library(access
  SOURCES address.cc gate.cc tls.cc
  PUBLIC config
  PRIVATE absl::strings files OpenSSL::SSL)
