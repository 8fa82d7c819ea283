blinktrack_library(rpc
  SOURCES grpc_server.cc reactor.cc
  PUBLIC api
  PRIVATE absl::synchronization gRPC::grpc++ gRPC::grpc++_reflection proto_health)
