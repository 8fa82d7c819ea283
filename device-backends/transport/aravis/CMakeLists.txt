# The server loads this module at run time, so it uses only the headers of the other folders.
add_library(aravis_module MODULE)
blinktrack_configure(aravis_module PRIVATE absl::status absl::statusor fmt::fmt PkgConfig::aravis)
set_target_properties(aravis_module PROPERTIES
  PREFIX "" OUTPUT_NAME aravis LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/blinktrack)
