# Reflection lists the health service, and fails unless its descriptor is linked in.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
set(health ${CMAKE_CURRENT_BINARY_DIR}/grpc/health/v1/health.pb)
add_custom_command(
  OUTPUT ${health}.cc ${health}.h
  COMMAND protobuf::protoc -I ${GRPC_PROTO_DIR} --cpp_out ${CMAKE_CURRENT_BINARY_DIR}
          grpc/health/v1/health.proto)
add_library(proto_health STATIC ${health}.cc)
target_include_directories(proto_health SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(proto_health PUBLIC protobuf::libprotobuf)

set_target_properties(proto_health PROPERTIES UNITY_BUILD OFF)

blinktrack_library(api_grpc
  PUBLIC api
  PRIVATE absl::synchronization gRPC::grpc++ gRPC::grpc++_reflection proto_health)
