blinktrack_library(outputs
  SOURCES datagram_output.cc opentrack.cc outputs.cc tuio.cc vrpn_server.cc vrpn_session.cc
    vrpn_wire.cc
  PUBLIC config hub net
  PRIVATE PkgConfig::liblo spdlog::spdlog)
