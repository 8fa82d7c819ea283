blinktrack_library(core
  SOURCES cadence.cc camera_settings.cc clock.cc exposure_tuner.cc frame_decoder.cc image.cc
    jpeg.cc light_meter.cc settings.cc text.cc tilt_settings.cc value.cc
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE absl::strings PkgConfig::turbojpeg Threads::Threads ${YUV_LIBRARY})
