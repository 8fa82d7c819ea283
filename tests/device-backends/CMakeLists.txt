blinktrack_tests(core_tests
  SOURCES core/exposure_tuner_test.cc core/jpeg_test.cc core/settings_test.cc transport/media_test.cc
  PRIVATE transport PkgConfig::turbojpeg)
blinktrack_tests(c120_tests
  SOURCES c120/decoder_test.cc c120/driver_test.cc c120/emulator_test.cc c120/protocol_test.cc
  PRIVATE c120)
blinktrack_tests(dk2_tests SOURCES dk2/decoder_test.cc dk2/driver_test.cc dk2/protocol_test.cc)
blinktrack_tests(serial_tests
  SOURCES cmucam2/decoder_test.cc cmucam2/driver_test.cc vfx1/decoder_test.cc vfx1/driver_test.cc
  PRIVATE cmucam2 vfx1)
blinktrack_tests(image_camera_tests
  SOURCES grasshopper/dc1394_stand_in.cc grasshopper/dc1394_test.cc grasshopper/driver_test.cc
    v4l2/driver_test.cc
  PRIVATE grasshopper v4l2)
blinktrack_tests(laser_sync_tests
  SOURCES laser-sync/firmware_test.cc laser-sync/logic_test.cc
  PRIVATE avr_simulation laser-sync)
