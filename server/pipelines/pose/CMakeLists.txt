blinktrack_library(head_pipelines
  SOURCES blink_reader.cc constellation.cc fusion.cc gyro_check.cc headset.cc inertial_filter.cc
          led_tracker.cc pnp.cc poses.cc rest_detector.cc space.cc
  PUBLIC pipelines Eigen3::Eigen)
