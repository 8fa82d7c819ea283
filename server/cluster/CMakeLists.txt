blinktrack_library(cluster
  SOURCES broker.cc call_desk.cc cluster.cc forwarder.cc mirror.cc nats_connection.cc peers.cc
          plausible.cc publisher.cc remote_topic.cc routing.cc subjects.cc
  PUBLIC api
  PRIVATE absl::strings files PkgConfig::nats spdlog::spdlog)
