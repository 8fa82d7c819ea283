blinktrack_library(transport
  SOURCES usb_emulated.cc usb_libusb.cc
  PUBLIC core
  PRIVATE PkgConfig::libusb)
