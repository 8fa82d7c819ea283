blinktrack_tests(core_tests FOLDERS core transport PRIVATE transport PkgConfig::turbojpeg)
blinktrack_tests(c120_tests FOLDERS drivers/c120 PRIVATE c120_emulator)
blinktrack_tests(dk2_tests FOLDERS drivers/dk2 PRIVATE dk2_emulator)
blinktrack_tests(serial_tests
  FOLDERS drivers/cmucam2 drivers/example drivers/vfx1
  PRIVATE cmucam2_emulator example_emulator live_room vfx1_emulator)
blinktrack_tests(image_camera_tests
  FOLDERS drivers/genicam drivers/grasshopper drivers/v4l2
  PRIVATE genicam grasshopper_emulator v4l2_emulator)
blinktrack_tests(laser_sync_tests FOLDERS drivers/laser-sync PRIVATE avr_simulation laser-sync)
