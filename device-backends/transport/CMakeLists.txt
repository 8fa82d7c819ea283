blinktrack_library(transport
  SOURCES firewire_dc1394.cc firewire_emulated.cc hid_emulated.cc hid_hidapi.cc media.cc
    serial_asio.cc serial_emulated.cc serial_line.cc system_error.cc usb_emulated.cc usb_libusb.cc
    video_emulated.cc video_v4l2.cc
  PUBLIC core
  PRIVATE absl::strings Boost::headers PkgConfig::dc1394 PkgConfig::hidapi PkgConfig::libusb
    ${CMAKE_DL_LIBS})

add_subdirectory(ffmpeg)
