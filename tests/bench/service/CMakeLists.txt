blinktrack_program(service_bench
  SOURCES bench_servers.cc latency.cc load_clients.cc main.cc relay.cc
  PRIVATE api_grpc cluster proto_stubs spdlog::spdlog test_support)
set_target_properties(service_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(service_bench blinktrackd)
