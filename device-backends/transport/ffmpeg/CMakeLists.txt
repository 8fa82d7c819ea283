# The server loads this module at run time, so it uses only the headers of the other folders.
add_library(ffmpeg_module MODULE)
blinktrack_configure(ffmpeg_module
  PRIVATE absl::status absl::statusor fmt::fmt PkgConfig::ffmpeg ${YUV_LIBRARY})
set_target_properties(ffmpeg_module PROPERTIES
  PREFIX "" OUTPUT_NAME ffmpeg LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/blinktrack)
