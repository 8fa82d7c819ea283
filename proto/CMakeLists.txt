set(services
    blinktrack/v1/calibration_service.proto
    blinktrack/v1/device_service.proto
    blinktrack/v1/recording_service.proto
    blinktrack/v1/tracking_service.proto)
set(messages
    blinktrack/v1/samples.proto
    blinktrack/v1/settings.proto)

# The messages, with no gRPC in them.
add_library(proto_messages STATIC ${messages} ${services})
protobuf_generate(TARGET proto_messages LANGUAGE cpp)
target_include_directories(proto_messages SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(proto_messages PUBLIC protobuf::libprotobuf)

# Stubs for clients. The server works from the descriptors.
add_library(proto_stubs STATIC ${services})
protobuf_generate(TARGET proto_stubs LANGUAGE grpc GENERATE_EXTENSIONS .grpc.pb.h .grpc.pb.cc
                  PLUGIN protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
target_link_libraries(proto_stubs PUBLIC proto_messages gRPC::grpc++)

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

# Generated files reuse their static names, so they cannot share a unit.
set_target_properties(proto_messages proto_stubs proto_health PROPERTIES UNITY_BUILD OFF)
