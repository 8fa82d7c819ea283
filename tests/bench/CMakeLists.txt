find_package(benchmark CONFIG REQUIRED)

blinktrack_program(pipeline_bench
  SOURCES allocations.cc wall_bench.cc
  PRIVATE benchmark::benchmark_main room test_support)
set_target_properties(pipeline_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set_source_files_properties(allocations.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
