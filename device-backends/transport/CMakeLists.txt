blinktrack_library(transport
  PUBLIC core
  PRIVATE absl::strings Boost::headers PkgConfig::dc1394 PkgConfig::hidapi PkgConfig::libusb
    ${CMAKE_DL_LIBS})
add_subdirectory(ffmpeg)
add_subdirectory(aravis)
