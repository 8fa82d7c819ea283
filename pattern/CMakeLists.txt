blinktrack_library(calibration_pattern PUBLIC absl::statusor PRIVATE fmt::fmt PkgConfig::apriltag)
