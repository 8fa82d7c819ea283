blinktrack_library(blobs PUBLIC timing PRIVATE PkgConfig::highway)
# Highway includes these files once for each instruction set.
set_source_files_properties(cell_kernels.cc threshold_runs.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
