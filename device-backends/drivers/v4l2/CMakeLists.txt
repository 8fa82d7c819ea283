blinktrack_library(v4l2 PUBLIC transport PRIVATE absl::strings ${YUV_LIBRARY})
