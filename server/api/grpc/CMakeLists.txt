# gRPC's own health and reflection protocols. Reflection describes the health service too.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
set(out ${CMAKE_CURRENT_BINARY_DIR})
set(health grpc/health/v1/health)
set(reflection grpc/reflection/v1alpha/reflection)
set(generated ${out}/${health}.pb.cc ${out}/${reflection}.pb.cc ${out}/${reflection}.grpc.pb.cc)
add_custom_command(
  OUTPUT ${generated}
  COMMAND protobuf::protoc -I ${GRPC_PROTO_DIR} --cpp_out ${out} --grpc_out ${out}
          --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>
          ${health}.proto ${reflection}.proto)
add_library(proto_health STATIC ${generated})
target_include_directories(proto_health SYSTEM PUBLIC ${out})
target_link_libraries(proto_health PUBLIC gRPC::grpc++ protobuf::libprotobuf)
set_target_properties(proto_health PROPERTIES UNITY_BUILD OFF)

blinktrack_library(api_grpc PUBLIC api PRIVATE absl::synchronization proto_health)
