blinktrack_library(http
  SOURCES connection.cc gateway.cc http_server.cc pages.cc
  PUBLIC api net
  PRIVATE absl::strings Boost::boost OpenSSL::SSL)
