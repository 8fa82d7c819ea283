set(services
    blinktrack/v1/calibration_service.proto
    blinktrack/v1/config_service.proto
    blinktrack/v1/device_service.proto
    blinktrack/v1/recording_service.proto
    blinktrack/v1/tracking_service.proto)
set(messages
    blinktrack/v1/cluster.proto
  blinktrack/v1/samples.proto
    blinktrack/v1/settings.proto
    blinktrack/v1/tunnel.proto)

# The messages, with no gRPC in them.
add_library(proto_messages STATIC ${messages} ${services})
protobuf_generate(TARGET proto_messages LANGUAGE cpp)
target_include_directories(proto_messages SYSTEM PUBLIC
                           $<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>)
target_link_libraries(proto_messages PUBLIC protobuf::libprotobuf)

# Stubs for clients. The server works from the descriptors.
add_library(proto_stubs STATIC ${services})
protobuf_generate(TARGET proto_stubs LANGUAGE grpc GENERATE_EXTENSIONS .grpc.pb.h .grpc.pb.cc
                  PLUGIN protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
target_link_libraries(proto_stubs PUBLIC proto_messages gRPC::grpc++)

# The messages' files reuse their static names, so they cannot share a unit.
set_target_properties(proto_messages PROPERTIES OUTPUT_NAME blinktrack_messages UNITY_BUILD OFF)
set_target_properties(proto_stubs PROPERTIES OUTPUT_NAME blinktrack_stubs UNITY_BUILD ON)
