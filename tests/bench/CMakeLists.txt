find_package(benchmark CONFIG REQUIRED)

# OpenCV is the peer to beat. Debian's CMake package for it would need every one of its modules.
find_path(OPENCV_INCLUDE_DIR opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
set(opencv_libraries opencv_calib3d opencv_core opencv_imgproc)

blinktrack_program(pipeline_bench
  SOURCES allocations.cc body_bench.cc detector_bench.cc free_running_bench.cc head_bench.cc
    wall_bench.cc
  PRIVATE benchmark::benchmark_main room simulation test_support ${opencv_libraries})
target_include_directories(pipeline_bench SYSTEM PRIVATE ${OPENCV_INCLUDE_DIR})
set_target_properties(pipeline_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set_source_files_properties(allocations.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_subdirectory(service)
