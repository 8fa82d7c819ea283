blinktrack_tests(pipeline_tests
  SOURCES pipelines/blob_finder_test.cc pipelines/camera_test.cc pipelines/coded_wall_test.cc
          pipelines/frame_clock_test.cc pipelines/laser_scenes_test.cc
          pipelines/many_cameras_test.cc pipelines/phase_test.cc pipelines/run_joiner_test.cc
          pipelines/schedule_test.cc pipelines/view/view_fit_test.cc pipelines/wall_test.cc
          pipelines/blobs/cell_kernels_test.cc pipelines/blobs/live_display_test.cc
          pipelines/wall/steady_pen_tracker_test.cc
  PRIVATE laser-sync room simulation view_fit PkgConfig::highway PkgConfig::turbojpeg)
blinktrack_tests(head_tests
  SOURCES pipelines/head/fusion_test.cc pipelines/head/headset_test.cc pipelines/head/pnp_test.cc
          pipelines/head/poses_test.cc pipelines/heading/heading_test.cc
          calibration/tilt_guide_test.cc
  PRIVATE calibration head_pipelines heading_pipelines room)
blinktrack_tests(input_tests
  SOURCES access/gate_test.cc cluster/cluster_test.cc config/config_test.cc
          files/frame_file_test.cc files/line_reader_test.cc files/table_test.cc log/throttle_test.cc
          state/calibration_store_test.cc state/settings_store_test.cc wire-log/line_test.cc
          wire-log/recorder_test.cc
  PRIVATE access cluster log state wire_log)
blinktrack_tests(live_tests
  SOURCES hub/hub_test.cc runner/device_runner_test.cc runner/soak_test.cc
  PRIVATE runner wire_log)
