# gRPC's own health and reflection protocols. Reflection describes the health service too.
find_path(GRPC_PROTO_DIR grpc/health/v1/health.proto PATH_SUFFIXES share/grpc-proto REQUIRED)
set(out ${CMAKE_CURRENT_BINARY_DIR})
set(protos grpc/health/v1/health grpc/reflection/v1/reflection grpc/reflection/v1alpha/reflection)
list(TRANSFORM protos REPLACE ".+" "${out}/\\0.pb.cc" OUTPUT_VARIABLE generated)
list(TRANSFORM protos APPEND .proto)
add_custom_command(OUTPUT ${generated}
                   COMMAND protobuf::protoc -I ${GRPC_PROTO_DIR} --cpp_out ${out} ${protos})
add_library(proto_health STATIC ${generated})
target_include_directories(proto_health SYSTEM PUBLIC ${out})
target_link_libraries(proto_health PUBLIC gRPC::grpc++ protobuf::libprotobuf)
set_target_properties(proto_health PROPERTIES UNITY_BUILD OFF)

blinktrack_library(api_grpc PUBLIC api PRIVATE absl::synchronization proto_health)
