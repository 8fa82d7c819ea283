blinktrack_program(service_bench
  PRIVATE api_grpc client cluster outputs spdlog::spdlog test_support v4l2)
set_target_properties(service_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_dependencies(service_bench blinktrackd)
target_sources(service_bench PRIVATE ${PROJECT_SOURCE_DIR}/clients/cli/stage_times.cc)
