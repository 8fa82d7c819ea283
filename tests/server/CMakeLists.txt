blinktrack_tests(wall_tests
  FOLDERS pipelines/blobs pipelines/timing pipelines/wall
  PRIVATE avr_simulation laser-sync_emulator room PkgConfig::highway PkgConfig::turbojpeg)
blinktrack_tests(pose_tests
  FOLDERS calibration pipelines/body pipelines/compass pipelines/constellation
    pipelines/geometry pipelines/pattern pipelines/pose
  PRIVATE calibration)
blinktrack_tests(service_tests
  FOLDERS api app cluster config io recording PRIVATE cluster emulator_setup recording server_log)
# ThreadSanitizer runs this one.
blinktrack_tests(live_tests FOLDERS hub room threads
  PRIVATE api_http cluster emulator_setup outputs recording)
