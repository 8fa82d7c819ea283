pkg_check_modules(umockdev REQUIRED IMPORTED_TARGET umockdev-1.0 gobject-2.0)

# The preload gives the tests, and the programs that they start, a machine with emulated devices.
blinktrack_tests(system_tests
  SOURCES access_test.cc c120_usb_test.cc cli_test.cc decode_test.cc dk2_test.cc grpc_test.cc
    hidraw.cc image_cameras_test.cc laser_sync_test.cc recording_test.cc serial_cable.cc
    serial_test.cc server.cc service_test.cc testbed.cc usbfs.cc uvcvideo.cc wall_test.cc
  PRIVATE avr_simulation c120 client cmucam2 v4l2 vfx1 PNG::PNG PkgConfig::umockdev util
  PROPERTIES ENVIRONMENT LD_PRELOAD=libumockdev-preload.so.0
             ENVIRONMENT_MODIFICATION ASAN_OPTIONS=set:verify_asan_link_order=0)
add_dependencies(system_tests blinktrackd blinktrack)
