blinktrack_library(http
  SOURCES connection.cc http_server.cc
  PUBLIC access net
  PRIVATE Boost::boost OpenSSL::SSL)
