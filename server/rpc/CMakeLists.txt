blinktrack_library(rpc
  SOURCES grpc_server.cc reactor.cc
  PUBLIC api
  PRIVATE gRPC::grpc++ gRPC::grpc++_reflection proto_health)
