blinktrack_library(blobs PUBLIC timing PRIVATE PkgConfig::highway)
# Highway includes these files once for each instruction set.
set_source_files_properties(cell_kernels.cc threshold_runs.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# Every 64-bit Arm has NEON, but at run time Highway 1.0 chooses it only beside the AES
# instructions, which the Raspberry Pi 3 and 4 lack.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  target_compile_definitions(blobs PUBLIC HWY_COMPILE_ONLY_STATIC)
endif()
